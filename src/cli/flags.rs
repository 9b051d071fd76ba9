//! Groups of flags that convert to a type of an inner layer, so that only this layer depends on clap. The doc comments
//! on the fields are the help text.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use jiff::Timestamp;
use jiff::civil::Time;
use strum::EnumMessage;

use super::remote::RemoteFlags;
use super::run_and_print;
use super::target::{Target, no_input};
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::formats::csv::Layout;
use crate::model::geometry::Vector;
use crate::query::configured::Conditions;
use crate::query::export::Detail;
use crate::query::impact::{ImpactRequest, ImpactStartKind};
use crate::query::space::{Region, read_corners, read_distance};
use crate::server::commands::Command;
use crate::service::history::{AsOf, read_time};
use crate::service::settings::Settings;
use crate::service::{AuditAction, ExportFormat, ExportOptions, LogRequest};

/// Returns a parser for the names of an enum's variants. Their doc comments become their help text.
pub fn one_of<T: Choice + EnumMessage + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let values = T::VARIANTS.iter().map(|&value| {
        let name: &str = value.into();
        match value.get_documentation() {
            Some(help) => PossibleValue::new(name).help(help),
            None => PossibleValue::new(name),
        }
    });
    PossibleValuesParser::new(values).try_map(|name| T::named(&name).ok_or("there is no such value"))
}

pub fn default_name<T: Choice + Default>() -> &'static str {
    T::default().into()
}

#[derive(Args, Clone)]
pub struct ConditionFlags {
    /// Keep the usages that are valid on this day, such as 2024-03-01
    #[arg(long, value_name = "DAY", help_heading = "Conditions")]
    date: Option<String>,
    /// Keep the usages that are valid for the unit with this serial number
    #[arg(long, value_name = "NUMBER", help_heading = "Conditions")]
    serial_number: Option<String>,
    /// Keep the usages that are valid for this lot
    #[arg(long, value_name = "ID", help_heading = "Conditions")]
    lot: Option<String>,
    /// Keep the usages that are valid in this product configuration
    #[arg(long, value_name = "ID", help_heading = "Conditions")]
    product_configuration: Option<String>,
    /// Keep the usages that are valid with just these options; may be repeated
    #[arg(long = "specification", value_name = "ID", help_heading = "Conditions")]
    specifications: Vec<String>,
    /// Leave out what has approvals, and none with this status
    #[arg(long, value_name = "NAME", help_heading = "Conditions")]
    approval_status: Option<String>,
}

impl From<ConditionFlags> for Conditions {
    fn from(flags: ConditionFlags) -> Self {
        let ConditionFlags {
            date,
            serial_number,
            lot,
            product_configuration,
            specifications,
            approval_status,
        } = flags;
        Self { date, serial_number, lot, product_configuration, specifications, approval_status }
    }
}

#[derive(Args)]
pub struct ImpactFlags {
    /// The id of an item, a request, an observation, an order or an activity
    id: String,
    /// Which of these it is, if several have the id
    #[arg(long, value_parser = one_of::<ImpactStartKind>())]
    kind: Option<ImpactStartKind>,
}

impl From<ImpactFlags> for ImpactRequest {
    fn from(ImpactFlags { id, kind }: ImpactFlags) -> Self {
        Self { id, kind }
    }
}

#[derive(Args)]
pub struct RegionFlags {
    /// Search around this item, wherever the assembly uses it
    #[arg(long, value_name = "ITEM_ID", required_unless_present = "corners")]
    part: Option<String>,
    /// Search around only the instance of the part that has this id
    #[arg(long, value_name = "ID", requires = "part")]
    instance: Option<String>,
    /// How far from the part, in millimetres [default: 0]
    #[arg(long, value_name = "MM", requires = "part", value_parser = read_distance)]
    distance: Option<f64>,
    /// Search between two opposite corners, in millimetres
    #[arg(long = "box", value_name = "X,Y,Z,X,Y,Z", allow_hyphen_values = true, value_parser = read_corners)]
    corners: Option<[Vector; 2]>,
    /// Leave out what only reaches into the box
    #[arg(long, requires = "corners")]
    wholly_inside: bool,
}

impl From<RegionFlags> for Region {
    fn from(RegionFlags { part, instance, distance, corners, wholly_inside }: RegionFlags) -> Self {
        Self { part, instance, distance, corners, wholly_inside }
    }
}

#[derive(Args)]
pub struct ExportFlags {
    /// What to write
    #[arg(long, value_parser = one_of::<ExportFormat>())]
    format: ExportFormat,
    /// Only this many levels of the structure
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// How much to say about the structure
    #[arg(long, value_parser = one_of::<Detail>(), default_value = default_name::<Detail>())]
    detail: Detail,
    /// The form of a csv file
    #[arg(long, value_parser = one_of::<Layout>(), default_value = default_name::<Layout>())]
    layout: Layout,
    #[command(flatten)]
    conditions: ConditionFlags,
}

impl From<ExportFlags> for ExportOptions {
    fn from(ExportFlags { format, depth, detail, layout, conditions }: ExportFlags) -> Self {
        Self { format, depth, detail, layout, conditions: conditions.into() }
    }
}

#[derive(Args, Clone)]
pub struct AsOfFlag {
    /// Read the store as it was after this commit, or at this time: 2024-03-01, or 2024-03-01T14:30 in UTC
    #[arg(long, value_name = "COMMIT|TIME")]
    pub as_of: Option<AsOf>,
}

impl AsOfFlag {
    /// Makes the command read the past, if the flag is given.
    pub fn apply(&self, command: Command) -> Command {
        match self.as_of {
            Some(as_of) => Command::AsOf { as_of, command: Box::new(command) },
            None => command,
        }
    }
}

// The flags of a command that has no input, and prints text or JSON.
#[derive(Args)]
pub struct OutputFlags {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    remote: RemoteFlags,
}

impl OutputFlags {
    /// Runs a command, and prints its output. `command` is told whether JSON is wanted.
    pub fn run(&self, settings: &Settings, command: impl FnOnce(bool) -> Command) -> Result<()> {
        run_and_print(&Target::open(&self.remote, settings)?, &command(self.json), no_input())
    }
}

#[derive(Args)]
pub struct LogFlags {
    /// Only what was done to the object with this uid, or to the item with this id
    #[arg(value_name = "UID|ITEM_ID")]
    uid: Option<String>,
    /// Only what this user did
    #[arg(long, value_name = "USER")]
    by: Option<String>,
    /// Only this kind of entry; may be repeated
    #[arg(long = "action", value_name = "ACTION", value_parser = one_of::<AuditAction>(), value_delimiter = ',')]
    actions: Vec<AuditAction>,
    /// Only from this time on: 2024-03-01, or 2024-03-01T14:30 in UTC
    #[arg(long, value_name = "TIME", value_parser = |text: &str| read_time(text, Time::MIN))]
    since: Option<Timestamp>,
    /// Only up to this time, or to the end of this day
    #[arg(long, value_name = "TIME", value_parser = |text: &str| read_time(text, Time::MAX))]
    until: Option<Timestamp>,
    /// Only the newest N entries
    #[arg(long, value_name = "N")]
    last: Option<usize>,
}

impl From<LogFlags> for LogRequest {
    fn from(LogFlags { uid, by, actions, since, until, last }: LogFlags) -> Self {
        let [since, until] = [since, until].map(|time| time.map(Timestamp::as_millisecond));
        Self { uid, last, user: by, actions, since, until }
    }
}
