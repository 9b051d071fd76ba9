//! Derives the tables of `src/model` from the schemas in `xsd/`.

mod schema;
mod tables;

use std::{env, error::Error, fs, path::Path};

/// The schema that, with all it imports and includes, declares every model type.
const ENTRY: &str = "extension_model.xsd";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=xsd");
    let schema = schema::Schema::read(Path::new("xsd"), ENTRY)?;
    let tables = tables::Tables::new(&schema)?;
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("tables.rs"), tables.rows()?)?;
    fs::write(Path::new(&out).join("names.rs"), tables.names()?)?;
    Ok(())
}
