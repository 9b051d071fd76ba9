//! The AP242 export: writes a selection as domain model XML, Edition 4.
//!
//! One root entity is built and printed at a time, so the whole file is never in memory.
//!
//! - `mapping`: the rules for each type of object.
//! - `mapper`: makes an entity from an object.
//! - `entity`: an entity before it is printed.
//! - `schema`: the attributes that each entity may have.
//! - `print`: entities to XML text.

mod entity;
mod mapper;
mod mapping;
mod print;
mod schema;

use std::io;

use foldhash::HashSet;

use crate::model::graph::{IdSet, Objects, Selection};
use mapper::Mapper;
use print::Printer;

/// Writes the selection, and returns warnings about what the format could not express.
pub fn write(selection: &Selection, name: &str, out: &mut dyn io::Write) -> io::Result<Vec<String>> {
    let mut mapper = Mapper::new(selection);
    let mut objects: Vec<_> = selection.objects.iter().collect();
    objects.sort_unstable();

    // A reference may come before its target, so dry runs first find the targets that will not be written.
    let mut written = loop {
        let (mut written, mut wanted) = (IdSet::default(), HashSet::default());
        for root in objects.iter().flat_map(|&id| mapping::roots(&mapper, id)) {
            root.collect_ids(&mut written, &mut wanted);
        }
        let missing: Vec<_> = wanted.into_iter().filter(|&id| !written.contains(id)).collect();
        mapper.take_report();
        if missing.is_empty() {
            break written;
        }
        mapper.leave_out(missing);
    };

    let mut printer = Printer::start(out, name)?;
    let roots = objects.iter().flat_map(|&id| mapping::roots(&mapper, id));
    for root in mapping::exchange_context().into_iter().chain(roots) {
        printer.root(&root)?;
    }
    printer.finish()?;

    let report = mapper.take_report();
    written.extend(report.written_inline.iter());
    let mut losses = report.losses;
    for id in objects.into_iter().filter(|&id| !written.contains(id) && !mapping::is_implied(&mapper, id)) {
        selection.view.type_of(id).into_iter().for_each(|ty| *losses.entry(ty.to_string()).or_default() += 1);
    }
    Ok(losses
        .into_iter()
        .map(|(what, count)| format!("not written as AP242 XML: {what} ({count})"))
        .collect())
}
