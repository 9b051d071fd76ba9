//! The parameters of a request's path and query: their extractors, and those that several routes take.

use std::future::{Ready, ready};

use actix_web::dev::Payload;
use actix_web::{FromRequest, HttpRequest};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;
use utoipa::openapi::path::Parameter;

use super::Problem;
use crate::base::error::{Error, Result, did_you_mean};
use crate::query::configured::Conditions;
use crate::query::detached::ComparisonSide;
use crate::service::history::AsOf;

/// The extractor for some of the query parameters. Unlike actix's own, it skips empty ones, and names a wrong one.
///
/// The handler must also list `T` in its `params(...)`, or the middleware refuses those parameters as unknown.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned> FromRequest for Query<T> {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        ready(parse(request.query_string()).map(Self).map_err(Problem::from))
    }
}

pub fn parse<T: DeserializeOwned>(query: &str) -> Result<T> {
    let given = form_urlencoded::parse(query.as_bytes()).filter(|(_, value)| !value.is_empty());
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
    let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
    serde_path_to_error::deserialize(pairs).map_err(|error| Error::invalid(error).at("a parameter is wrong"))
}

/// Refuses an unknown parameter: a misspelt filter must not give a wider answer.
pub fn check_names<'a>(query: &str, known: impl Iterator<Item = &'a Parameter> + Clone) -> Result<()> {
    let names = known.map(|parameter| parameter.name.as_str());
    match form_urlencoded::parse(query.as_bytes()).find(|(name, _)| !names.clone().any(|known| known == name))
    {
        Some((name, _)) => {
            Err(Error::invalid(format_args!("there is no parameter {name:?}{}", did_you_mean(&name, names))))
        }
        None => Ok(()),
    }
}

#[derive(Deserialize, IntoParams)]
pub struct ObjectPath {
    /// The `uid` that another reply has given.
    pub uid: String,
}

/// A route that lists this in its `params(...)` reads the past: the extractor `Caller` does the rest.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct AsOfParameter {
    /// Read the store as it was after the commit with this number, or at this time, such as `2024-03-01T14:30Z`.
    #[param(value_type = Option<String>)]
    pub as_of: Option<AsOf>,
}

#[derive(Deserialize, IntoParams)]
pub struct FilterParameters {
    /// Keep the usages that are valid on this day.
    #[param(format = Date)]
    date: Option<String>,
    /// Keep the usages that are valid for the unit with this serial number.
    serial_number: Option<String>,
    /// Keep the usages that are valid for this lot.
    lot: Option<String>,
    /// Keep the usages that are valid in the configuration with this id.
    product_configuration: Option<String>,
    /// Keep the usages that are valid with just these options: their ids, with commas between.
    specifications: Option<String>,
    /// Leave out what has approvals, and none with this status.
    approval_status: Option<String>,
}

impl From<FilterParameters> for Conditions {
    fn from(filter: FilterParameters) -> Self {
        let FilterParameters {
            date,
            serial_number,
            lot,
            product_configuration,
            specifications,
            approval_status,
        } = filter;
        let specifications =
            specifications.iter().flat_map(|ids| ids.split(',')).map(str::to_owned).collect();
        Self { date, serial_number, lot, product_configuration, specifications, approval_status }
    }
}

#[derive(Deserialize, IntoParams)]
pub struct DepthParameter {
    /// Only this many levels below the part. Without it, all.
    pub depth: Option<usize>,
}

#[derive(Deserialize, IntoParams)]
pub struct CompareParameters {
    /// The uid of an item, a version or a definition. An item's id, or `ID@VERSION`, does as well.
    old: String,
    /// The same for the other side.
    new: String,
    /// Conditions for the old side alone, in place of the common ones. It is a query, such as `serial_number=500`.
    /// With `as_of=17` in it, that side is read in a past state.
    old_conditions: Option<String>,
    /// The same for the other side.
    new_conditions: Option<String>,
}

impl CompareParameters {
    /// The old and the new side of a comparison, and the past state of each. `common` applies to a side that has no
    /// conditions of its own.
    pub fn with_conditions(self, common: Conditions) -> Result<([ComparisonSide; 2], [Option<AsOf>; 2])> {
        let side = |name, own: Option<String>| -> Result<_> {
            let query = own.unwrap_or_default();
            let known = [FilterParameters::into_params(|| None), AsOfParameter::into_params(|| None)];
            check_names(&query, known.iter().flatten())?;
            let has_conditions = form_urlencoded::parse(query.as_bytes()).any(|(name, _)| name != "as_of");
            let conditions =
                if has_conditions { parse::<FilterParameters>(&query)?.into() } else { common.clone() };
            Ok((ComparisonSide { name, conditions }, parse::<AsOfParameter>(&query)?.as_of))
        };
        let (old, new) = (side(self.old, self.old_conditions)?, side(self.new, self.new_conditions)?);
        Ok(([old.0, new.0], [old.1, new.1]))
    }
}
