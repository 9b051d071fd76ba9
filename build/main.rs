//! The build script. It generates everything that the program derives from files in the repository.
//!
//! - [`schema`] reads `xsd/`, and [`tables`] turns that into the model's tables and constants.
//! - [`served`] makes the schemas that the server publishes.
//! - [`cases`] and [`portal`] list the conformance cases and the portal's files, to be embedded.
//! - [`loader`] computes the version of the loaders.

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

/// The schemas that the server publishes, one for each namespace.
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
