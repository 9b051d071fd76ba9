//! The writer of Part 21 files in the PDM Schema, after the usage guide and PLM Services 2.4.
//!
//! An object is written before whatever refers to it. `docs/reference/export.md` lists what the format can hold.
//!
//! `writer` numbers the entities and tracks the objects, and `parameter` formats values. Each other file covers one
//! topic: its `write` writes the objects, and its `assign` runs later for the assignments. A function named after a
//! thing, such as `approval`, writes the entities for one such object.

mod authorization;
mod configuration;
mod dates;
mod documents;
mod parameter;
mod parts;
mod people;
mod properties;
mod shapes;
mod units;
mod work;
mod writer;

use std::io::{self, Write};

use crate::model::TypeId;
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;
use parameter::Parameter;
use writer::Writer;

/// The names that every topic imports.
mod support {
    pub(super) use super::parameter::{DERIVED, EntityRef, Parameters, Record, UNSET, Verbatim};
    pub(super) use super::writer::{AssignmentType, Writer};
    pub(super) use crate::model::graph::product::ProductStructure;
    pub(super) use crate::model::graph::{ObjectId, Objects, Value};
    pub(super) use crate::model::names::*;
    pub(super) use crate::model::{RoleId, TypeId};
}

/// The types whose objects only serve other objects. They get no warning if they are not written, since the object that
/// they serve gets one.
const DEPENDENT_TYPES: [TypeId; 15] = [
    Application_context,
    Axis2_placement_3d,
    Cartesian_coordinate_space,
    Cartesian_point,
    Date_and_person_organization,
    Date_time,
    Direction,
    Geometric_model,
    Item_shape,
    Property,
    Property_value,
    Property_value_representation,
    Shape_description_association,
    Transformation,
    Unit,
];

/// Writes all objects of `view` as a file called `name`. Returns warnings about what the format could not hold.
pub fn write(view: &View, name: &str, out: &mut dyn Write) -> io::Result<Vec<String>> {
    let mut quoted = String::new();
    name.write_to(&mut quoted);
    // Without a time stamp, the same data gives the same bytes.
    write!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('product data'),'2;1');\n\
         FILE_NAME({quoted},'',(''),(''),'plm-services','','');\n\
         FILE_SCHEMA(('PDM_SCHEMA {{1.2}}'));\nENDSEC;\nDATA;\n"
    )?;
    let writer = Writer::new(view, out);
    let topics = [
        people::write,
        parts::write,
        shapes::write,
        documents::write,
        configuration::write,
        work::write,
        configuration::assign,
        authorization::write,
        documents::assign,
        people::assign,
        properties::write,
    ];
    topics.into_iter().for_each(|write| write(&writer));
    for ty in view.all().filter(|&id| is_lost(&writer, id)).filter_map(|id| view.type_of(id)) {
        writer.warn(format_args!("not written as Part 21: {ty}"));
    }
    let warnings = writer.finish()?;
    out.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n").map(|()| warnings)
}

/// Whether an object was not written and deserves a warning.
fn is_lost(writer: &Writer, id: ObjectId) -> bool {
    !writer.is_written(id)
        && !DEPENDENT_TYPES.iter().any(|&ty| writer.view.is_a(id, ty))
        && !crate::model::draft::is_placeholder(writer.view, id)
}
