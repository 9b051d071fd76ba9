//! The resources for a part: its details, versions, partners and configurations. Also the list of top-level items.

use serde::Serialize;
use utoipa::ToSchema;

use crate::base::error::Result;
use crate::model::geometry::BoundingBox;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects};
use crate::model::names::*;
use crate::query::object_name::latest_version;
use crate::query::tree;
use crate::server::api::page::{Page, Paging};
use crate::server::api::reader::{Part, Reader, Reference, Twin, is_finite};
use crate::server::api::schemas;

#[derive(Serialize, ToSchema)]
pub struct PartDetails {
    #[serde(flatten)]
    part: Part,
    description: Option<String>,
    /// The organization that owns the id.
    owner: Option<Reference>,
    /// Around the part's own geometry.
    #[schema(value_type = Option<schemas::BoundingBox>)]
    bounding_box: Option<BoundingBox>,
    partners: Vec<Partner>,
    /// It is null unless another item has the same id.
    twin: Option<Twin>,
}

/// A part that no assembly uses.
#[derive(Serialize, ToSchema)]
pub struct Product {
    #[serde(flatten)]
    part: Part,
    /// It is null unless another item has the same id.
    twin: Option<Twin>,
}

/// An organization that knows the part, and whose server is in the setting `api.partners`.
#[derive(Serialize, ToSchema)]
struct Partner {
    organization: Reference,
    /// `alias`, or the role that the organization has for the part, such as `supplier`.
    role: String,
    /// The id of the part on that server.
    id: String,
    url: String,
}

#[derive(Serialize, ToSchema)]
pub struct Version {
    #[serde(flatten)]
    part: Part,
    description: Option<String>,
    /// Whether this is the newest version that no other one follows.
    latest: bool,
    /// The id of the definition, which tells the views of one version apart.
    view: Option<String>,
}

pub fn products(reader: &Reader, paging: Paging) -> Result<Page<Product>> {
    let describe = |&top: &ObjectId| Ok(Product { part: reader.part(top)?, twin: reader.twin(top)? });
    paging.cached_page(reader, format_args!("products"), || top_level_nodes(reader), describe)
}

/// The nodes that no assembly uses. Assemblies come first, then the order is by id.
fn top_level_nodes(reader: &Reader) -> Result<Vec<ObjectId>> {
    reader.budget.require_heavy()?;
    let view = &reader.view;
    let mut tops = reader.collect_within_budget(tree::top_level_nodes(view))?;
    let is_used = |node| view.where_used(node).next().is_some();
    let items: IdSet = tops.iter().filter_map(|&top| view.item_of(top)).collect();
    let used: IdSet =
        items.iter().filter(|&item| tree::nodes_of(view, item).into_iter().any(is_used)).collect();
    // Drop an unused version of an item whose other versions are used: it is obsolete, and not a product.
    tops.retain(|&top| is_used(top) || !view.item_of(top).is_some_and(|id| used.contains(id)));
    tops.sort_by_cached_key(|&top| (view.usages(top).next().is_none(), reader.id_text(top), top));
    Ok(tops)
}

pub fn details(reader: &Reader, uid: &str) -> Result<PartDetails> {
    let (view, node) = (&reader.view, reader.resolve_node(uid)?);
    Ok(PartDetails {
        part: reader.part(node)?,
        description: reader.description(node),
        owner: reader.optional_reference(view.item_of(node).and_then(|item| view.id_owner(item)))?,
        bounding_box: view.bounding_box(node).filter(is_finite),
        partners: partners(reader, node)?,
        twin: reader.twin(node)?,
    })
}

/// The partner organizations that know the part, with links to their servers (use case 2.2.6). An alias wins over
/// an assignment, since it has the id by which the partner knows the part.
fn partners(reader: &Reader, node: ObjectId) -> Result<Vec<Partner>> {
    let view = &reader.view;
    let aliases = view
        .owner_chain(node)
        .flat_map(|id| reader.children_of_type(id, Alias_identification))
        .filter_map(|alias| {
            let id = view.text(alias, Alias_identification::Alias_id)?;
            Some((view.target(alias, Alias_identification::Alias_scope)?, "alias", id))
        });
    let assignments = view
        .owner_chain(node)
        .flat_map(|id| view.incoming(id, Person_organization_assignment::Is_applied_to));
    let assigned = assignments.filter_map(|assignment| {
        let holder = view.owner(assignment)?;
        let organization = view.target(holder, Person_in_organization::Associated_organization);
        let role = view.text(assignment, Person_organization_assignment::Role)?;
        Some((organization.unwrap_or(holder), role, reader.id_text(node)))
    });
    let (mut partners, mut seen) = (Vec::new(), IdSet::default());
    for (organization, role, id) in reader.collect_within_budget(aliases.chain(assigned))? {
        let known = view.text(organization, Organization::Id).and_then(|id| reader.service.partner_url(id));
        if let Some(url) = known.filter(|_| seen.insert(organization)) {
            let encoded =
                String::from_iter(form_urlencoded::byte_serialize(id.as_bytes())).replace('+', "%20");
            partners.push(Partner {
                organization: reader.reference(organization)?,
                role: role.to_owned(),
                id: id.to_owned(),
                url: url.replace("{id}", &encoded),
            });
        }
    }
    Ok(partners)
}

pub fn versions(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<Version>> {
    let (view, node) = (&reader.view, reader.resolve_node(uid)?);
    let newest = latest_version(view, view.item_of(node).unwrap_or(node), reader.budget)?;
    paging.page(reader, reader.nodes_of_all_versions(node), |node| {
        Ok(Version {
            part: reader.part(node)?,
            description: reader.first_text(node, &[Item_version::Description]),
            latest: reader.version_of(node).unwrap_or(node) == newest,
            view: reader.first_text(node, &[Design_discipline_item_definition::Id]),
        })
    })
}

pub fn configurations(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<Reference>> {
    let (view, node) = (&reader.view, reader.resolve_node(uid)?);
    let versions: IdSet =
        reader.nodes_of_all_versions(node).into_iter().filter_map(|id| reader.version_of(id)).collect();
    let roles = [Item_version::Product_design, Item_version_with_designs::Further_product_design];
    let designs =
        versions.iter().flat_map(|id| roles.into_iter().flat_map(move |role| view.targets(id, role)));
    let products: IdSet = designs.filter_map(|id| view.target(id, Product_design::Product)).collect();
    paging.page(reader, products.iter(), |id| reader.reference(id))
}
