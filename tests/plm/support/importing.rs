//! Imports a file, and shows what the store then holds.

use serde_json::Value;

use crate::support::harness::Plm;

/// Imports a file, and returns its part of the report.
pub fn import(plm: &Plm, name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Value {
    let report = plm.write(name, content).ok(&[&["import", name, "--json"], flags].concat());
    assert!(plm.ok(&["check"]).ends_with("0 faults\n"));
    serde_json::from_str::<Value>(&report).unwrap()["sources"][0].take()
}

/// The whole store as `top(left(bolt) right)`, with any version other than A after an `@`.
pub fn structure(plm: &Plm) -> String {
    fn list(nodes: &Value) -> String {
        let node = |node: &Value| {
            let label = format!("{}@{}", node["id"].as_str().unwrap(), node["version"].as_str().unwrap());
            format!("{}({})", label.trim_end_matches("@A"), list(&node["children"])).replace("()", "")
        };
        Vec::from_iter(nodes.as_array().unwrap().iter().map(node)).join(" ")
    }
    list(&serde_json::from_str::<Value>(&plm.ok(&["tree", "--json"])).unwrap()["roots"])
}

pub fn everything(plm: &Plm) -> String {
    plm.ok(&["query", "--xpath", "/"])
}
