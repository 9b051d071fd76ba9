//! The import rules for external element references, which name an object in another file by a uuid or by free text.
//!
//! Each becomes a stub with the ids of that object, just as a specified reference does in `nested`.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{identifiers, parts};
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::index::FileIndex;
use crate::formats::ap242::mapper::Mapper;
use crate::formats::ap242::subtypes;
use crate::formats::{ReadOptions, xml};
use crate::model::RoleId;
use crate::model::draft::FileReference;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// What an external element reference may name: the base type, its parent's base type, and the role for its id.
const REFERABLE: [(&str, Option<&str>, RoleId); 15] = [
    ("Part", None, Item::Id),
    ("PartVersion", Some("Part"), Item_version::Id),
    ("PartView", Some("PartVersion"), Design_discipline_item_definition::Id),
    ("Occurrence", Some("PartView"), Item_instance::Id),
    ("Document", None, Document::Document_id),
    ("DocumentVersion", Some("Document"), Document_version::Id),
    ("File", None, Document_file::File_id),
    ("Contract", None, Contract::Document_id),
    ("Activity", None, Activity::Id),
    ("WorkRequest", None, Work_request::Id),
    ("Observation", None, Observation::Id),
    ("WorkOrder", None, Work_order::Id),
    ("Project", None, Project::Id),
    ("ProductConcept", None, Product_class::Id),
    ("ProductConfiguration", Some("ProductConcept"), Product_identification::Id),
];

/// Makes a stub for each reference. A uuid does not tell an object's ids, so the other file is read to find them.
pub fn map(mapper: &mut Mapper, options: ReadOptions) {
    let mut by_file: BTreeMap<&str, Vec<Entity>> = BTreeMap::new();
    for reference in mapper.index.with_base_type("ExternalRefBaseObject") {
        let url = reference.element.attribute("URL").unwrap_or_default().trim();
        by_file.entry(url.split('#').next().unwrap_or(url)).or_default().push(reference);
    }
    let known = mapper
        .index
        .with_base_type("Organization")
        .filter_map(|entity| Some((organization_key(entity), entity.object()?)));
    let mut owners = if by_file.is_empty() { IdOwners::default() } else { known.collect() };
    for (path, references) in by_file {
        let bytes = Some(path).filter(|path| !path.is_empty()).and_then(options.read_linked_file);
        let quiet = ReadOptions { progress: &|_| {}, ..options };
        let document = bytes.as_deref().and_then(|bytes| xml::Document::from_file(bytes, quiet).ok());
        let other = document.as_ref().and_then(|document| FileIndex::new(document).ok());
        let names = other.as_ref().map(entities_by_name).unwrap_or_default();
        let default_owner = other.iter().flat_map(|other| other.with_base_type("ExchangeContext")).next();
        let default_owner = default_owner.and_then(|context| context.member("IdentificationContext"));
        for &reference in &references {
            mapper.draft.at_line(reference.line());
            let kind = reference.element.attribute("typeRef").and_then(|ty| ty.trim().rsplit(':').next());
            let (base_type, name) = (
                subtypes::base_type(kind.unwrap_or_default()),
                reference.text("extIdRef").unwrap_or_default(),
            );
            let found = names.get(&(base_type, name.to_lowercase()));
            let stub = match found {
                Some(&entity) => stub_of(mapper, entity, default_owner, &mut owners),
                None => unresolved_stub(mapper, base_type, name),
            };
            match stub {
                None => reference
                    .warn(format_args!("a reference to {base_type} in another file cannot be followed")),
                Some(_) if found.is_none() => {
                    reference.warn(format_args!("{base_type} {name:?} is not found in the file {path:?}"))
                }
                Some(_) => {}
            }
            if let Some(stub) = stub {
                reference.bind(stub);
            }
        }
        if let Some(first) = references.first().filter(|_| !path.is_empty()) {
            let file = mapper.draft.root(Digital_file).set(Digital_file::File_id, path).id();
            let reference = FileReference {
                file,
                path: path.to_owned(),
                definition: None,
                is_optional: false,
                line: first.line(),
            };
            mapper.draft.notes().files.push(reference);
        }
    }
}

/// The draft's organizations by id and name, so that a stub's id owner is not created a second time.
type IdOwners = HashMap<[Option<String>; 2], ObjectId>;

fn organization_key(organization: Entity) -> [Option<String>; 2] {
    ["Id", "Name"].map(|name| organization.text(name).map(str::to_owned))
}

/// Indexes a file's entities by base type and lower-case name. A name is a uuid, a uid or an id. If two clash,
/// the earlier of those three wins.
fn entities_by_name<'o>(other: &'o FileIndex<'o>) -> HashMap<(&'o str, String), Entity<'o>> {
    let readers: [fn(Entity<'o>) -> Option<&'o str>; 3] = [
        |entity| entity.element.attribute("uuid"),
        |entity| entity.element.attribute("uid"),
        |entity| entity.text("Id"),
    ];
    let mut names = HashMap::default();
    for read in readers {
        for entity in REFERABLE.iter().flat_map(|row| other.with_base_type(row.0)) {
            if let Some(name) = read(entity) {
                names.entry((entity.base_type(), name.to_lowercase())).or_insert(entity);
            }
        }
    }
    names
}

/// Makes stubs with the ids of an entity in the other file and of the entities that contain it.
fn stub_of(
    mapper: &mut Mapper,
    entity: Entity,
    default_owner: Option<Entity>,
    owners: &mut IdOwners,
) -> Option<ObjectId> {
    let mut owner = None;
    for entity in entity.self_and_ancestors().collect::<Vec<_>>().into_iter().rev() {
        if entity.object().is_none() {
            let stub = entity.bind(add_stub(mapper, entity.base_type(), owner, entity.text("Id"))?);
            let ty = mapper.draft.type_of(stub);
            if let Some(role) = ty.role("Version_id") {
                mapper.draft.edit(stub).set(role, entity.text("VersionId"));
            }
            if let Some(role) = ty.role("Name") {
                mapper.draft.edit(stub).assume(role, entity.text("Name"));
            }
            if let Some((role, context)) = ty.role("Initial_context").zip(entity.member("InitialContext")) {
                let context = parts::context(mapper, context);
                mapper.draft.edit(stub).assume(role, context);
            }
            let context =
                entity.get("Id").and_then(identifiers::main_identifier).and_then(identifiers::id_context);
            if let Some(key) =
                context.or(default_owner).and_then(identifiers::organization).map(organization_key)
            {
                let organization = *owners.entry(key).or_insert_with_key(|[id, name]| {
                    let mut organization = mapper.draft.root(Organization);
                    organization.set(Organization::Id, id).set(Organization::Organization_name, name).id()
                });
                identifiers::set_id_owner(mapper, organization, stub);
            }
        }
        owner = entity.object();
    }
    owner
}

/// Makes a stub for an object that cannot be looked up, so that references to it are kept. `name` becomes the id
/// of the outermost stub, such as the item of a version.
fn unresolved_stub(mapper: &mut Mapper, base_type: &str, name: &str) -> Option<ObjectId> {
    match REFERABLE.iter().find(|row| row.0 == base_type)?.1 {
        None => add_stub(mapper, base_type, None, Some(name)),
        Some(parent) => {
            let owner = unresolved_stub(mapper, parent, name)?;
            add_stub(mapper, base_type, Some(owner), None)
        }
    }
}

fn add_stub(
    mapper: &mut Mapper,
    base_type: &str,
    owner: Option<ObjectId>,
    id: Option<&str>,
) -> Option<ObjectId> {
    let role = REFERABLE.iter().find(|row| row.0 == base_type)?.2;
    let ty = match base_type {
        "Occurrence" => Single_instance,
        "File" => Digital_file,
        "Contract" => Contract,
        "Observation" => Observation,
        _ => role.declared_by(),
    };
    let Some(owner) = owner else { return Some(mapper.draft.root(ty).set(role, id).id()) };
    let stub = mapper.draft.child(owner, ty).set(role, id).id();
    if matches!(base_type, "PartVersion" | "PartView" | "DocumentVersion") {
        mapper.set_fallback(owner, stub);
    }
    Some(stub)
}
