//! Lists the built-in conformance cases, so that a new case is only a new file.

use std::error::Error;
use std::fs;
use std::path::Path;

/// Returns Rust source for a slice with the name and the bytes of each case, sorted by name. `folder` has a subfolder
/// for each conformance point.
pub fn table(folder: &Path) -> Result<String, Box<dyn Error>> {
    let mut rows = Vec::new();
    for point in fs::read_dir(folder)? {
        let point = point?;
        for file in fs::read_dir(point.path()).into_iter().flatten() {
            let file = file?;
            let name = format!("{}/{}", point.file_name().display(), file.file_name().display());
            if name.ends_with(".xml") {
                let path = format!("/{}/{name}", folder.display());
                rows.push(format!(
                    "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n"
                ));
            }
        }
    }
    rows.sort();
    Ok(format!("&[\n{}]\n", rows.concat()))
}
