//! The operation `export` (PLM Services 3.6.3). `docs/reference/export.md` lists its properties.

use super::operations::Call;
use super::query;
use super::reply::Response;
use crate::base::error::Result;
use crate::formats::container::Writer;
use crate::formats::xml::{XSI_NAMESPACE, escape};
use crate::model::MODEL_NAMESPACE;
use crate::query::configured::Conditions;
use crate::service::{ExportOptions, ExportReceipt, Exported};

const PROPERTIES: [&str; 10] = [
    "format",
    "depth",
    "detail",
    "layout",
    "date",
    "serial_number",
    "lot",
    "product_configuration",
    "specification",
    "approval_status",
];

pub fn export(call: &Call) -> Result<Response> {
    let (service, session, properties) = (call.request.service, call.session()?, call.properties());
    properties.allow_only(&PROPERTIES)?;
    let depth: Option<i64> = properties.parsed("depth", "a whole number", |text| text.parse().ok())?;
    let texts =
        |name| properties.texts(name).map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
    let options = ExportOptions {
        format: properties.choice("format")?,
        depth: depth.map(|depth| usize::try_from(depth).unwrap_or(usize::MAX)),
        detail: properties.choice("detail")?,
        layout: properties.choice("layout")?,
        conditions: Conditions {
            date: texts("date").next(),
            serial_number: texts("serial_number").next(),
            lot: texts("lot").next(),
            product_configuration: texts("product_configuration").next(),
            specifications: texts("specification").collect(),
            approval_status: texts("approval_status").next(),
        },
    };
    let query = query::read(call.parameter("query")?, service.limits())?;
    Ok(match service.export(&session, &query, &options)? {
        Exported::Container(selection) => Response::Container(Box::new(Writer::new(selection, "response"))),
        Exported::File(receipt) => Response::Xml(file_container(&receipt)),
    })
}

/// The response for an export to a file: a container with one `Digital_file`, which has a property for each warning.
fn file_container(ExportReceipt { uid, name, warnings }: &ExportReceipt) -> String {
    let escaped = |text: &str| escape::to_string(text, escape::text);
    let warnings = String::from_iter(warnings.iter().enumerate().map(|(index, warning)| {
        format!(
            "<plm:Simple_property_value uid=\"{uid}-{index}\" xsi:type=\"plm:Simple_string_value\">\
             <plm:Value_name>warning</plm:Value_name><plm:Value_type>general</plm:Value_type>\
             <plm:Value_specification>{}</plm:Value_specification></plm:Simple_property_value>",
            escaped(warning)
        )
    }));
    format!(
        "<response xmlns:plm=\"{MODEL_NAMESPACE}\" xmlns:xsi=\"{XSI_NAMESPACE}\" uid=\"container\" version_id=\"1.0\">\
         <plm:Document_file uid=\"{uid}\" xsi:type=\"plm:Digital_file\"><plm:File_id>{}</plm:File_id>\
         {warnings}</plm:Document_file></response>",
        escaped(name)
    )
}
