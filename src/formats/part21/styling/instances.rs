//! The search for the instance to which a context-dependent style applies (section 5.1).

use foldhash::HashMap;

use crate::formats::part21::Mapper;
use crate::formats::part21::shape::{GeometryIndex, Usage, instance_or_self};
use crate::formats::part21::syntax::Entity;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// A resolver from paths of usages to instances. It adds a specified instance for a path that has none yet.
pub struct InstanceResolver {
    /// The specified instances, by their upper and their related instance.
    specified: HashMap<(ObjectId, ObjectId), ObjectId>,
}

impl InstanceResolver {
    pub fn new(mapper: &Mapper) -> Self {
        let known = mapper.file.all("specified_higher_usage_occurrence").filter_map(|occurrence| {
            let instance = instance_or_self(mapper, mapper.object(occurrence)?);
            let target = |role| mapper.draft.value(instance, role)?.as_reference();
            Some((
                (target(Specified_instance::Upper_usage)?, target(Specified_instance::Related_instance)?),
                instance,
            ))
        });
        Self { specified: known.collect() }
    }

    /// Returns the instance that the contexts of a style name. They may list its path from the top or from the bottom.
    pub fn resolve<'f>(
        &mut self,
        mapper: &mut Mapper<'f>,
        geometry: &GeometryIndex<'f>,
        contexts: &[Entity<'f>],
    ) -> Option<ObjectId> {
        let mut path: Vec<_> =
            contexts.iter().filter_map(|&context| geometry.usage_placed_by(context)).collect();
        path.dedup_by_key(|usage| usage.instance);
        if path.is_empty() {
            // Until release 1.2 of the recommended practices, the context was an empty representation of the usage.
            let occurrence = contexts.iter().find_map(|&context| geometry.occurrence_shown_by(context))?;
            return Some(instance_or_self(mapper, occurrence))
                .filter(|&id| mapper.draft.type_of(id).is_a(Item_instance));
        }
        let is_top_down = |path: &[Usage]| path.windows(2).all(|pair| pair[0].child == pair[1].parent);
        if !is_top_down(&path) {
            path.reverse();
        }
        let (top, below) = path.split_first().filter(|_| is_top_down(&path))?;
        Some(
            below
                .iter()
                .fold(top.instance, |upper, usage| self.specified_instance(mapper, top.parent, upper, usage)),
        )
    }

    /// Returns the specified instance for `usage` below `upper`, and adds it if it does not exist.
    fn specified_instance(
        &mut self,
        mapper: &mut Mapper,
        context: ObjectId,
        upper: ObjectId,
        usage: &Usage,
    ) -> ObjectId {
        *self.specified.entry((upper, usage.instance)).or_insert_with(|| {
            let draft = &mut mapper.draft;
            let [above, own] = [upper, usage.instance]
                .map(|id| draft.value(id, Item_instance::Id).and_then(|id| id.as_text()));
            let id = format!("{}/{}", above.unwrap_or_default(), own.unwrap_or_default());
            let mut instance = draft.child(usage.child, Specified_instance);
            instance
                .set(Item_instance::Id, id)
                .set(Specified_instance::Upper_usage, upper)
                .set(Specified_instance::Related_instance, usage.instance)
                .set(Specified_instance::Assembly_context, context);
            let instance = instance.id();
            draft.usage(context, Assembly_component_relationship, instance);
            instance
        })
    }
}
