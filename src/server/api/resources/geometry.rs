//! The resources for an assembly's bounding boxes: all of them for a picture, or those near a part.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::base::error::Result;
use crate::model::geometry::{BoundingBox, Placement};
use crate::model::graph::appearance::Appearance;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects};
use crate::model::names::*;
use crate::query::configured::Conditions;
use crate::query::space::{self, DesignSpaceResult, Hit, Region};
use crate::server::api::page::{Page, Paging, checked_limit};
use crate::server::api::reader::{Reader, Reference, is_finite, not_found_error, valid_colour};
use crate::server::api::schemas;
use crate::service::ListEntry;

const DEFAULT_BOX_LIMIT: usize = 2000;
const MAX_BOX_LIMIT: usize = 20_000;

#[derive(Deserialize, IntoParams)]
pub struct SceneParameters {
    /// The most boxes to give.
    #[param(default = 2000, minimum = 1, maximum = 20000)]
    limit: Option<usize>,
}

/// What it takes to draw an assembly.
#[derive(Default, Serialize, ToSchema)]
pub struct Scene {
    /// Around all `boxes`, in the assembly's coordinates.
    #[schema(value_type = Option<schemas::BoundingBox>)]
    bounds: Option<BoundingBox>,
    /// Whether the assembly has more boxes than the limit.
    truncated: bool,
    boxes: Vec<PlacedBox>,
}

/// One occurrence of a part that has geometry.
#[derive(Serialize, ToSchema)]
struct PlacedBox {
    part: Reference,
    item_uid: String,
    /// The uids of the usages, from the assembly down.
    path: Vec<String>,
    /// In the assembly's coordinates.
    #[schema(value_type = schemas::Placement)]
    placement: Placement,
    /// In the part's own coordinates.
    #[schema(value_type = schemas::BoundingBox)]
    r#box: BoundingBox,
    /// What is in effect for this occurrence, as `#rrggbb`.
    colour: Option<String>,
    /// Whether the data marks it as invisible.
    hidden: bool,
}

#[derive(Deserialize, IntoParams)]
pub struct NeighbourParameters {
    /// The uid of a part. Search around each occurrence of its item, and of all that this contains.
    part: Option<String>,
    /// Only around the occurrences whose instance has this id.
    instance: Option<String>,
    /// The largest gap. The default finds what touches or overlaps.
    #[param(value_type = Option<f64>, minimum = 0)]
    distance: Option<String>,
    /// Search between two opposite corners: `x,y,z,x,y,z`. With a part as well, both must hold.
    #[serde(rename = "box")]
    corners: Option<String>,
    /// Leave out what only reaches into the box.
    wholly_inside: Option<bool>,
}

/// One occurrence of a part. Its placement and its box are in the assembly's coordinates.
#[derive(Serialize, ToSchema)]
pub struct Neighbour {
    part: Reference,
    /// The uids of the usages, from the assembly down.
    path: Vec<String>,
    /// The ids of their instances.
    instances: Vec<String>,
    #[schema(value_type = schemas::Placement)]
    placement: Placement,
    #[schema(value_type = schemas::BoundingBox)]
    bounding_box: BoundingBox,
    /// To the nearest occurrence of the part that was searched around.
    distance: Option<f64>,
}

pub fn scene(reader: &Reader, uid: &str, size: &SceneParameters, conditions: &Conditions) -> Result<Scene> {
    let limit = checked_limit(size.limit, DEFAULT_BOX_LIMIT, MAX_BOX_LIMIT)?;
    let tree = reader.configured_tree(uid, conditions, None)?;
    let (view, top) = (&tree.view, Appearance::default());
    let (mut scene, mut steps) = (Scene::default(), 0);
    let mut path: Vec<(Option<ObjectId>, Placement, Appearance)> = Vec::new();
    for row in tree.rows().filter(|row| !row.is_cycle) {
        reader.budget.spend(1)?;
        path.truncate(row.level);
        let (frame, appearance) =
            path.last().map_or((Placement::IDENTITY, &top), |(_, frame, appearance)| (*frame, appearance));
        let placement =
            row.usage.and_then(|usage| view.placement(usage)).map_or(frame, |own| frame.compose(&own));
        let appearance = appearance.descend(view, row.usage.and_then(|usage| view.instance(usage)), row.node);
        let (colour, hidden) = (appearance.colour().and_then(valid_colour), appearance.is_hidden());
        path.push((row.usage, placement, appearance));

        let Some(own) = view.bounding_box(row.node) else { continue };
        let Some(placed) = Some(own.transformed(&placement)).filter(is_finite) else { continue };
        if scene.boxes.len() == limit {
            scene.truncated = true;
            break;
        }
        steps += path.len();
        reader.budget.check_rows(steps)?;
        scene.bounds = Some(scene.bounds.map_or(placed, |bounds| bounds.union(placed)));
        scene.boxes.push(PlacedBox {
            part: reader.reference(row.node)?,
            item_uid: reader.item_uid(row.node),
            path: path.iter().filter_map(|&(usage, ..)| Some(reader.uid(usage?))).collect(),
            placement,
            r#box: own,
            colour,
            hidden,
        });
    }
    Ok(scene)
}

/// A cached search hit, with the usages that lead to it.
impl ListEntry for (Vec<ObjectId>, Hit) {
    fn heap_bytes(&self) -> usize {
        (self.0.capacity() + self.1.instances.capacity()) * size_of::<ObjectId>()
    }
}

pub fn neighbours(
    reader: &Reader,
    uid: &str,
    around: &NeighbourParameters,
    conditions: &Conditions,
    paging: Paging,
) -> Result<Page<Neighbour>> {
    let (view, assembly) = (&reader.view, reader.resolve_node(uid)?);
    let item_id = |uid: &str| {
        let item = view.item_of(reader.resolve_node(uid)?);
        item.and_then(|item| view.text(item, Item::Id))
            .map(str::to_owned)
            .ok_or_else(|| not_found_error(uid, "item"))
    };
    let region = Region {
        part: around.part.as_deref().map(item_id).transpose()?,
        instance: around.instance.clone(),
        distance: around.distance.as_deref().map(space::read_distance).transpose()?,
        corners: around.corners.as_deref().map(space::read_corners).transpose()?,
        wholly_inside: around.wholly_inside.unwrap_or_default(),
    };
    let make = || {
        let (configured, roots) =
            (reader.configured_view(assembly, conditions)?, IdSet::from_iter([assembly]));
        let found = DesignSpaceResult::search(configured, Some(roots), &region, usize::MAX, reader.budget)?;
        let with_usages = |hit: Hit| {
            let parents = [assembly].into_iter().chain(hit.instances.iter().filter_map(|&id| view.owner(id)));
            let usages = hit.instances.iter().zip(parents).filter_map(|(&instance, parent)| {
                let mut usages = found.view.incoming(instance, Next_higher_assembly::Related);
                usages.find(|&usage| view.is_usage(usage) && view.owner(usage) == Some(parent))
            });
            (usages.collect(), hit)
        };
        reader.collect_within_budget(found.assemblies.into_iter().flat_map(|(_, hits)| hits).map(with_usages))
    };
    let name = format_args!("neighbours {assembly:?} {region:?} {conditions:?}");
    paging.cached_page(reader, name, make, |(usages, hit): &(Vec<ObjectId>, Hit)| {
        let ids = hit.instances.iter().map(|&id| view.text(id, Item_instance::Id).unwrap_or_default());
        Ok(Neighbour {
            part: reader.reference(hit.definition)?,
            path: usages.iter().map(|&usage| reader.uid(usage)).collect(),
            instances: ids.map(str::to_owned).collect(),
            placement: hit.placement,
            bounding_box: hit.bounds,
            distance: hit.distance,
        })
    })
}
