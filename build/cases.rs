//! Lists the built-in conformance cases, so that a new case is only a new file.

use std::error::Error;
use std::fs;
use std::path::Path;

/// A slice of the name and the bytes of each file, in the order of the names. Each point has a folder.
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
