//! [`Dataset`], the result of finishing a draft.

use std::sync::OnceLock;

use super::{Notes, Record};
use crate::model::graph::{
    Field, FieldStatus, IdSet, ObjectId, Objects, Owner, Value, dependents, sort_links,
};
use crate::model::{RoleId, TypeId};

/// The objects of one file, valid under the model. It can be read like a graph, through [`Objects`].
#[derive(Default, Clone, Debug)]
pub struct Dataset {
    /// Dropped objects leave holes, so that numbers stay as the loader knew them.
    records: Vec<Option<Record>>,
    /// Built when incoming links are first asked for.
    links: OnceLock<Links>,
}

/// An index of incoming links. Those of object `n` are `links[starts[n]..starts[n + 1]]`, sorted.
#[derive(Clone, Debug)]
struct Links {
    starts: Vec<u32>,
    links: Vec<(RoleId, ObjectId)>,
}

impl Dataset {
    /// Wraps records, which must be valid under the model.
    pub fn new(records: Vec<Option<Record>>) -> Self {
        Self { records, links: OnceLock::new() }
    }

    /// One more than the highest number.
    pub fn id_bound(&self) -> usize {
        self.records.len()
    }

    pub fn get(&self, id: ObjectId) -> Option<&Record> {
        self.records.get(id.index())?.as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, &Record)> {
        (0..).map(ObjectId).zip(&self.records).filter_map(|(id, record)| Some((id, record.as_ref()?)))
    }

    pub fn ids(&self) -> impl Iterator<Item = ObjectId> {
        self.iter().map(|(id, _)| id)
    }

    pub fn of_type(&self, ty: TypeId) -> impl Iterator<Item = ObjectId> {
        self.iter().filter(move |(_, record)| record.ty.is_a(ty)).map(|(id, _)| id)
    }

    /// Removes the `broken` objects and their dependents. Each dependent gets a warning, unless its owner is removed
    /// too.
    pub fn without(self, broken: IdSet, notes: &mut Notes) -> Dataset {
        if broken.is_empty() {
            return self;
        }
        let reported = broken.len();
        let lost = dependents::with_unshowable(&self, broken);
        for record in lost.as_slice()[reported..].iter().filter_map(|&id| self.get(id)) {
            if !record.owner.is_some_and(|owner| lost.contains(owner.id)) {
                notes.warn(
                    record.line,
                    format_args!("{} is left out: it needs an object that is left out", record.ty),
                );
            }
        }
        let mut records = self.into_records();
        for id in lost.iter() {
            records[id.index()] = None;
        }
        for record in records.iter_mut().flatten() {
            record
                .fields
                .retain(|field| !field.value.as_reference().is_some_and(|target| lost.contains(target)));
        }
        Self::new(records)
    }

    /// Sets the one text of an object in `role`.
    pub fn set_text(&mut self, id: ObjectId, role: RoleId, text: &str, status: FieldStatus) {
        let Some(Some(Record { fields, .. })) = self.records.get_mut(id.index()) else { return };
        let text = text.replace(crate::base::text::is_forbidden_in_xml, "\u{fffd}");
        fields.retain(|field| field.role != role);
        let place = fields.partition_point(|field| field.role < role);
        fields.insert(place, Field { role, value: Value::Text(text.as_str().into()), status });
    }

    pub fn into_records(self) -> Vec<Option<Record>> {
        self.records
    }

    fn links_of(&self, id: ObjectId) -> &[(RoleId, ObjectId)] {
        let Links { starts, links } = self.links.get_or_init(|| self.index_links());
        match starts.get(id.index()..id.index() + 2) {
            Some(&[start, end]) => &links[start as usize..end as usize],
            _ => &[],
        }
    }

    fn index_links(&self) -> Links {
        let mut all = Vec::new();
        for (id, record) in self.iter() {
            all.extend(record.owner.map(|owner| (owner.id, owner.role, id)));
            all.extend(
                record.fields.iter().filter_map(|field| Some((field.value.as_reference()?, field.role, id))),
            );
        }
        sort_links(&mut all);
        let mut starts = vec![0; self.records.len() + 1];
        for (target, ..) in &all {
            starts[target.index() + 1] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        Links { starts, links: all.into_iter().map(|(_, role, holder)| (role, holder)).collect() }
    }
}

impl Objects for Dataset {
    fn type_of(&self, id: ObjectId) -> Option<TypeId> {
        self.get(id).map(|record| record.ty)
    }

    fn owner_of(&self, id: ObjectId) -> Option<Owner> {
        self.get(id)?.owner
    }

    fn fields(&self, id: ObjectId) -> &[Field] {
        self.get(id).map_or(&[], |record| &record.fields)
    }

    fn incoming(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId> {
        let links = self.links_of(id);
        let rest = &links[links.partition_point(|link| link.0 < role)..];
        rest.iter().take_while(move |link| link.0 == role).map(|link| link.1)
    }

    fn links_to(&self, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)> {
        self.links_of(id).iter().copied()
    }
}
