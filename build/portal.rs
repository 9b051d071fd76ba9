//! Lists the files of the portal, so that a new module or style sheet is only a new file.

use std::error::Error;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// Returns Rust source for a slice with a `File` for each file in and below the folder, sorted by name.
pub fn table(folder: &Path) -> Result<String, Box<dyn Error>> {
    let mut rows = Vec::new();
    let mut waiting = vec![PathBuf::from(folder)];
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            for entry in fs::read_dir(path)? {
                waiting.push(entry?.path());
            }
        } else if let Some(media_type) = media_type(&path) {
            let name = path.strip_prefix(folder)?.to_string_lossy().replace('\\', "/");
            let source = format!("/{}/{name}", folder.display());
            let mut hasher = DefaultHasher::new();
            fs::read(&path)?.hash(&mut hasher);
            rows.push(format!(
                "File {{ name: {name:?}, media_type: {media_type:?}, tag: \"{:016x}\", \
                 content: include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {source:?})) }},\n",
                hasher.finish()
            ));
        }
    }
    rows.sort();
    Ok(format!("&[\n{}]\n", rows.concat()))
}

/// The media type of a file. `None` for those that no browser needs, such as type declarations or an editor's
/// backups.
fn media_type(path: &Path) -> Option<&'static str> {
    match path.extension()?.to_str()? {
        "html" => Some("text/html; charset=utf-8"),
        "js" => Some("text/javascript; charset=utf-8"),
        "css" => Some("text/css; charset=utf-8"),
        "svg" => Some("image/svg+xml"),
        _ => None,
    }
}
