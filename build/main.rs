//! Derives the model's tables, the published schemas, the loaders' version, and the lists of conformance cases
//! and of the portal's files.

mod cases;
mod loader;
mod portal;
mod schema;
mod served;
mod tables;

use std::{env, error::Error, fs, path::Path};

/// The schema that, with all it imports and includes, declares every model type.
const ENTRY: &str = "extension_model.xsd";
const CASES: &str = "conformance/cases";
const PORTAL: &str = "portal";

/// One schema per namespace.
const SERVED: [&str; 4] = ["plm.xsd", "services.xsd", "extensions.xsd", "xml.xsd"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=xsd");
    println!("cargo::rerun-if-changed={CASES}");
    println!("cargo::rerun-if-changed={PORTAL}");
    let schema = schema::Schema::read(Path::new("xsd"), ENTRY)?;
    let tables = tables::Tables::new(&schema)?;
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("tables.rs"), tables.rows()?)?;
    fs::write(Path::new(&out).join("names.rs"), tables.names()?)?;
    for name in SERVED {
        fs::write(Path::new(&out).join(name), served::join(Path::new("xsd"), name)?)?;
    }
    fs::write(Path::new(&out).join("cases.rs"), cases::table(Path::new(CASES))?)?;
    fs::write(Path::new(&out).join("portal.rs"), portal::table(Path::new(PORTAL))?)?;
    println!("cargo::rustc-env=LOADER_VERSION={}", loader::version()?);
    Ok(())
}
