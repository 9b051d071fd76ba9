//! The import rules for files that refer to each other: section 8 of the change management practices.
//!
//! A "specified reference" is a stub that gives the ids of an object and the name of the file that holds it. The
//! importer loads that file, and merges its object with the stub.

use foldhash::HashSet;

use super::documents;
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::draft::FileReference;
use crate::model::names::*;

const STEP_EXTENSIONS: [&str; 6] = ["stp", "step", "p21", "stpz", "stpx", "stpxz"];

/// Whether a `Classification` marks its entity as a specified reference.
pub fn is_specified_reference(classification: Entity) -> bool {
    classification.text("Class").is_some_and(|class| class.eq_ignore_ascii_case("specified reference"))
}

/// Records as stubs all specified references, and the entities that contain them.
pub fn mark_stubs(mapper: &mut Mapper) {
    if !mapper.index.with_base_type("Classification").any(is_specified_reference) {
        return;
    }
    for entity in mapper.index.entities() {
        let classifications = entity.children().filter(|child| child.element.name() == "ClassifiedAs");
        if classifications.flat_map(Entity::as_members).any(is_specified_reference) {
            mapper.stubs.extend(entity.self_and_ancestors().map(|stub| stub.element.index()));
        }
    }
}

/// Lists the files that the importer should look for. STEP files that hold a view's structure or geometry, or the
/// rest of a stub, are required. All other digital files are optional.
pub fn record_linked_files(mapper: &mut Mapper) {
    let assigned = mapper
        .index
        .with_base_type("DocumentAssignment")
        .filter_map(|assignment| Some((assignment.parent_entity()?, assignment.member("AssignedDocument")?)));
    let defining = mapper
        .index
        .with_base_type("PartView")
        .filter_map(|view| Some((view, view.member("DefiningGeometry")?.member("ExternalFile")?)));
    let mut noted = HashSet::default();
    for (parent, assigned) in assigned.chain(defining) {
        let is_stub = parent.self_and_ancestors().any(|entity| mapper.is_stub(entity));
        if !is_stub && parent.base_type() != "PartView" {
            continue;
        }
        let definition = parent.object().and_then(|parent| {
            mapper.nearest_fitting(parent, |ty| ty.is_a(Design_discipline_item_definition))
        });
        for entity in files_in(assigned) {
            let Some((file, path)) = entity.object().zip(path(entity)) else { continue };
            let extension = path.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
            if (STEP_EXTENSIONS.contains(&&*extension) || is_stub && extension == "xml")
                && noted.insert((file, definition))
            {
                mapper.draft.notes().files.push(FileReference {
                    file,
                    path,
                    definition,
                    is_optional: false,
                    line: entity.line(),
                });
            }
        }
    }
    let needed: HashSet<_> = mapper.draft.notes().files.iter().map(|reference| reference.file).collect();
    for entity in mapper.index.with_base_type("File") {
        let file = entity.object().filter(|&file| mapper.draft.type_of(file).is_a(Digital_file));
        if let Some((file, path)) = file.filter(|file| !needed.contains(file)).zip(path(entity)) {
            let other =
                FileReference { file, path, definition: None, is_optional: true, line: entity.line() };
            mapper.draft.notes().files.push(other);
        }
    }
}

/// The file itself, or those of a version or definition of a document.
fn files_in(assigned: Entity<'_>) -> Vec<Entity<'_>> {
    match assigned.base_type() {
        "File" => vec![assigned],
        "DocumentDefinition" => assigned.members("Files"),
        _ => assigned.members("Views").into_iter().flat_map(|view| view.members("Files")).collect(),
    }
}

/// The path of a file: its name, preceded by its location if that is a folder that starts with `./`.
fn path(file: Entity) -> Option<String> {
    let (place, name) = documents::locations(file).into_iter().next().unwrap_or_default();
    let Some(name) = name.filter(|name| !name.is_empty()).or_else(|| file.text("Id")) else {
        return place.map(str::to_owned);
    };
    let below = place.and_then(|place| place.strip_prefix("./").or_else(|| place.strip_prefix(".\\")));
    let folder = below.map(|folder| folder.trim_end_matches(['/', '\\']));
    Some(match folder.filter(|folder| !folder.is_empty() && !folder.ends_with(name)) {
        Some(folder) => format!("{folder}/{name}"),
        None => name.to_owned(),
    })
}
