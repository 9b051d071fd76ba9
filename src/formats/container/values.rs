//! Writes the fields of one object as elements of a container.

use super::tags::Tags;
use crate::formats::xml::escape;
use crate::model::graph::{Field, ObjectId, Selection, Value, fields_with_role};
use crate::model::{Form, Kind, RoleId};

/// Asking whether an object is in a list costs about as much as passing this many members.
const LONG_LIST: usize = 16;

/// The writer of fields. It leaves out each reference whose target is not selected.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub selection: &'a Selection,
    pub of_role: &'static [Tags],
}

impl Values<'_> {
    /// Writes the fields that come before a role, or else all. Returns how many are left.
    #[inline]
    pub fn write(
        self,
        holder: ObjectId,
        mut rest: &[Field],
        before: Option<RoleId>,
        out: &mut Vec<u8>,
    ) -> usize {
        let end = before.map_or(usize::MAX, RoleId::index);
        while let [field, later @ ..] = rest
            && field.role.index() < end
        {
            let tags = &self.of_role[field.role.index()];
            match field.value {
                Value::Text(ref text) if tags.is_simple && !starts_with_attribute(later) => {
                    out.extend_from_slice(&tags.start);
                    escape::text(out, text);
                    out.extend_from_slice(&tags.end);
                }
                Value::Reference(target) if tags.is_simple => {
                    if self.selection.objects.contains(target) {
                        out.extend_from_slice(&tags.start);
                        self.selection.view.uid(target).write_to(out);
                        out.extend_from_slice(&tags.end);
                    }
                }
                _ => {
                    rest = self.write_role(holder, field.role, rest, out);
                    continue;
                }
            }
            rest = later;
        }
        rest.len()
    }

    /// Writes all values of the role with which `fields` start, and returns the fields after them.
    fn write_role<'f>(
        self,
        holder: ObjectId,
        role: RoleId,
        fields: &'f [Field],
        out: &mut Vec<u8>,
    ) -> &'f [Field] {
        let (run, later) = fields.split_at(fields_with_role(fields, role).len());
        match (role.form(), role.kind()) {
            (Form::Element, Kind::Reference) => match self.few_members(holder, role, run) {
                Some(members) => self.write_list(role, members.into_iter(), out),
                None => self.write_list(role, self.selected_targets(run), out),
            },
            (Form::Element, _) => self.write_texts(role, run, later, out),
            _ => {}
        }
        later
    }

    /// The selected members of a list that is far longer than the selection, such as that of the class `part`.
    /// Only the list knows their order. Mostly it is that of creation, and then they are found by bisection.
    fn few_members(self, holder: ObjectId, role: RoleId, run: &[Field]) -> Option<Vec<ObjectId>> {
        let Selection { view, objects } = self.selection;
        if !role.is_set() || run.len() < LONG_LIST * objects.len() {
            return None;
        }
        let members = Vec::from_iter(objects.iter().filter(|&id| view.has_link(holder, role, id)));
        if members.len() < 2 {
            return Some(members);
        }
        let place =
            |id| Some((run.binary_search_by_key(&Some(id), |field| field.value.as_reference()).ok()?, id));
        let mut placed = members.into_iter().map(place).collect::<Option<Vec<_>>>()?;
        placed.sort_unstable();
        Some(placed.into_iter().map(|(_, id)| id).collect())
    }

    fn write_list(self, role: RoleId, mut targets: impl Iterator<Item = ObjectId>, out: &mut Vec<u8>) {
        let tags = &self.of_role[role.index()];
        let Some(first) = targets.next() else { return };
        out.extend_from_slice(&tags.start);
        self.selection.view.uid(first).write_to(out);
        for target in targets {
            out.push(b' ');
            self.selection.view.uid(target).write_to(out);
        }
        out.extend_from_slice(&tags.end);
    }

    /// `run` holds all values of the role, and `later` the fields after it.
    fn write_texts(self, role: RoleId, run: &[Field], later: &[Field], out: &mut Vec<u8>) {
        let tags = &self.of_role[role.index()];
        for (index, field) in run.iter().enumerate() {
            out.extend_from_slice(&tags.start);
            if starts_with_attribute(later) {
                out.pop();
                self.write_attributes(role, index, later, out);
                out.push(b'>');
            }
            escape::text(out, &self.selection.view.lexical_form(&field.value));
            out.extend_from_slice(&tags.end);
        }
    }

    fn write_attributes(self, role: RoleId, index: usize, later: &[Field], out: &mut Vec<u8>) {
        let attribute = |role: Option<RoleId>| role.map_or(&[][..], |role| fields_with_role(later, role));
        if let Some(Field { value: Value::Text(language), .. }) = attribute(role.language()).get(index) {
            out.extend_from_slice(b" xml:lang=\"");
            escape::attribute(out, language);
            out.push(b'"');
        }
        if let Some(translations) = self.selected_targets(attribute(role.translations())).next() {
            out.extend_from_slice(b" translations=\"");
            self.selection.view.uid(translations).write_to(out);
            out.push(b'"');
        }
    }

    fn selected_targets(self, fields: &[Field]) -> impl Iterator<Item = ObjectId> {
        let targets = fields.iter().filter_map(|field| field.value.as_reference());
        targets.filter(move |&id| self.selection.objects.contains(id))
    }
}

#[inline]
fn starts_with_attribute(fields: &[Field]) -> bool {
    fields.first().is_some_and(|field| field.role.form() == Form::Attribute)
}
