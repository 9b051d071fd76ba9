//! The operations of the port `PLM_extension`, which `wsdl/plm_extension.wsdl` describes.

use std::fmt::Display;

use super::QueueKind;
use super::operations::{Call, Operation};
use super::reply::Response;
use crate::base::error::{Result, did_you_mean};
use crate::formats::xml::{Element, escape};
use crate::query::compare::Position;
use crate::query::configured::Conditions;
use crate::query::detached::ComparisonSide;
use crate::service::subscriptions::Request;

pub static OPERATIONS: [Operation; 5] = [
    operation("compare", compare),
    operation("subscribe", |call| subscriptions(call, Request::Add(objects(call)?))),
    operation("unsubscribe", |call| subscriptions(call, Request::Remove(objects(call)?))),
    operation("get_subscriptions", |call| subscriptions(call, Request::List)),
    operation("confirm_changes", |call| subscriptions(call, Request::Confirm(objects(call)?))),
];

const fn operation(name: &'static str, run: fn(&Call) -> Result<Response>) -> Operation {
    Operation {
        name,
        namespace: "urn:plm-services:extension-port:1",
        queue_kind: Some(QueueKind::Heavy),
        run,
    }
}

fn compare(call: &Call) -> Result<Response> {
    let (session, old, new) =
        (call.session()?, read_side(call.parameter("old_side")?)?, read_side(call.parameter("new_side")?)?);
    let differences = call.request.service.compare(&session, &[old, new], [None; 2], call.budget)?;
    let each = differences.iter().map(|difference| {
        let sides = [("Old", &difference.old), ("New", &difference.new)];
        let sides =
            sides.into_iter().filter_map(|(name, side)| Some(element(name, &position_xml(side.as_ref()?))));
        element(
            "Difference",
            &(text_elements("Kind", [<&str>::from(difference.kind)]) + &String::from_iter(sides)),
        )
    });
    Ok(Response::Xml(element("response", &String::from_iter(each))))
}

/// Reads one side of a comparison. An unknown element is an error, so that a mistyped condition is not ignored.
fn read_side(element: Element) -> Result<ComparisonSide> {
    const NAMES: [&str; 7] = [
        "Object",
        "Date",
        "Serial_number",
        "Lot",
        "Product_configuration",
        "Specification",
        "Approval_status",
    ];
    if let Some(stray) = element.children().find(|child| !NAMES.contains(&child.name())) {
        let (name, hint) = (stray.name(), did_you_mean(stray.name(), NAMES));
        return Err(stray.error(format_args!("a side has no {name}{hint}")));
    }
    let [mut object, mut date, mut serial_number, mut lot, mut configuration, specifications, mut status] =
        NAMES.map(|name| texts(element.children_named(name)));
    let conditions = Conditions {
        date: date.pop(),
        serial_number: serial_number.pop(),
        lot: lot.pop(),
        product_configuration: configuration.pop(),
        specifications,
        approval_status: status.pop(),
    };
    Ok(ComparisonSide {
        name: object.pop().ok_or_else(|| element.error("a side needs an <Object>"))?,
        conditions,
    })
}

fn position_xml(position: &Position) -> String {
    let placement = position.placement.iter();
    String::from_iter([
        text_elements("Parent_id", &position.parent),
        text_elements("Id", [&position.id]),
        text_elements("Name", [&position.name]),
        text_elements("Version_id", [&position.version]),
        text_elements("Uid", &position.uid),
        text_elements("Quantity", [position.quantity.clamp(f64::MIN, f64::MAX)]),
        text_elements("Unit", &position.unit),
        text_elements("Instance_id", &position.instance),
        text_elements("Origin", placement.clone().flat_map(|placement| placement.origin)),
        text_elements("Axes", placement.flat_map(|placement| placement.axes).flatten()),
    ])
}

fn objects(call: &Call) -> Result<Vec<String>> {
    Ok(texts(call.parameter("objects")?.children()))
}

fn subscriptions(call: &Call, request: Request) -> Result<Response> {
    let entries = call.request.service.subscriptions(&call.session()?, &request)?;
    let each = entries.iter().map(|entry| {
        let content = [
            text_elements("Uid", [&entry.uid]),
            text_elements("Type", [&entry.label.type_name]),
            text_elements("Id", [&entry.label.id]),
            text_elements("Version_id", [&entry.label.version]),
            text_elements("Change", entry.changes.iter().map(|reason| reason.name())),
        ];
        element("Subscription", &content.concat())
    });
    Ok(Response::Xml(element("response", &String::from_iter(each))))
}

fn texts<'d>(elements: impl Iterator<Item = Element<'d>>) -> Vec<String> {
    elements.map(|element| element.text().trim()).filter(|text| !text.is_empty()).map(str::to_owned).collect()
}

fn element(name: &str, xml: &str) -> String {
    format!("<{name}>{xml}</{name}>")
}

/// Writes one element called `name` for each value, with the value as its escaped text.
fn text_elements(name: &str, values: impl IntoIterator<Item: Display>) -> String {
    values
        .into_iter()
        .map(|value| element(name, &escape::to_string(&value.to_string(), escape::text)))
        .collect()
}
