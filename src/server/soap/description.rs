//! The WSDL and the schemas that the server publishes. They are embedded, and their URLs point only at this server.

use crate::formats::xml::escape;

pub const FACTORY_PATH: &str = "/PLM_connection_factory";
pub const CONNECTION_PATH: &str = "/PLM_connection";
pub const EXTENSION_PATH: &str = "/PLM_extension";
pub const SCHEMA_PATH: &str = "/xsd/";

const WSDL: &str = include_str!("../../../wsdl/plm_services.wsdl");
const EXTENSION_WSDL: &str = include_str!("../../../wsdl/plm_extension.wsdl");

/// The WSDL of the port at `path`, with its addresses and the locations of its schemas under `base_url`.
pub fn wsdl(path: &str, base_url: &str) -> String {
    let base_url = escape::to_string(base_url, escape::attribute);
    let wsdl = if path == EXTENSION_PATH { EXTENSION_WSDL } else { WSDL };
    wsdl.replace("\"http://127.0.0.1:8080/", &format!("\"{base_url}/"))
        .replace("\"../xsd/", &format!("\"{base_url}{SCHEMA_PATH}"))
}

/// The schema of one namespace, which the build has joined into one document.
pub fn schema(name: &str) -> Option<&'static str> {
    match name {
        "plm.xsd" => Some(include_str!(concat!(env!("OUT_DIR"), "/plm.xsd"))),
        "services.xsd" => Some(include_str!(concat!(env!("OUT_DIR"), "/services.xsd"))),
        "extensions.xsd" => Some(include_str!(concat!(env!("OUT_DIR"), "/extensions.xsd"))),
        "xml.xsd" => Some(include_str!(concat!(env!("OUT_DIR"), "/xml.xsd"))),
        _ => None,
    }
}
