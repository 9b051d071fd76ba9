//! The schemas as the server publishes them. Each is joined with the files that it includes, because the SOAP client
//! suds cannot follow includes.

use std::collections::BTreeMap;
use std::{error::Error, fs, path::Path};

use roxmltree::Document;

/// Returns `entry` and its includes as one document. `entry` must declare every prefix that they use, and must
/// include them all directly.
pub fn join(folder: &Path, entry: &str) -> Result<String, Box<dyn Error>> {
    let read = |file: &str| fs::read_to_string(folder.join(file)).map_err(|e| format!("{file}: {e}"));
    let text = read(entry)?;
    let document = Document::parse(&text)?;
    let root = document.root_element();
    let (Some(first), Some(last)) = (root.first_child(), root.last_child()) else { return Ok(text) };

    let includes = root.children().filter(|node| node.has_tag_name("include"));
    let parts = includes.filter_map(|node| node.attribute("schemaLocation")).map(read);
    let mut imports = BTreeMap::new();
    let mut definitions = String::new();
    for part in std::iter::once(Ok(text.clone())).chain(parts) {
        let part = part?;
        for node in Document::parse(&part)?.root_element().children().filter(|node| !node.is_text()) {
            let line = format!("\n  {}", &part[node.range()]);
            match node.tag_name().name() {
                "include" => {}
                "import" => imports.extend(node.attribute("namespace").map(|name| (name.to_owned(), line))),
                _ => definitions += &line,
            }
        }
    }
    let imports: String = imports.into_values().collect();
    Ok(format!("{}{imports}{definitions}\n{}", &text[..first.range().start], &text[last.range().end..]))
}
