//! Writes a selection as a container, a piece at a time.

use std::io;

use super::tags::{TABLE, Table, Tags};
use crate::formats::xml::{XSI_NAMESPACE, escape};
use crate::graph::{Field, ObjectId, Objects, Owner, Selection, Value, values_of};
use crate::model::{EXTENSION_NAMESPACE, Form, Kind, MODEL_NAMESPACE, RoleId, TypeId};

const PIECE_BYTES: usize = 64 * 1024;

/// A little more than an object mostly takes.
const TYPICAL_BYTES: usize = 160;

/// Most pieces end within this many bytes of their measure.
const OVERHANG: usize = 4096;

/// Prints exactly the selected objects, and only those references whose target is selected.
pub struct Writer {
    selection: Selection,
    table: &'static Table,
    element: &'static str,
    is_started: bool,
    /// Grouped by kind, since Axis loses objects when kinds interleave.
    roots: std::vec::IntoIter<(TypeId, ObjectId)>,
    /// For a small selection, its contained objects in order. Their owners may have very many others.
    contained: Vec<(Owner, ObjectId)>,
    open: Vec<Open>,
    /// The children that the open objects have yet to write, the next one last.
    waiting: Vec<(RoleId, ObjectId)>,
}

/// An object whose end tag is still to come.
struct Open {
    id: ObjectId,
    tags: &'static Tags,
    /// The values before this role are written.
    role: Option<RoleId>,
    next_field: usize,
    /// Where its children start in `waiting`.
    first_waiting: usize,
}

impl Writer {
    /// `element` names the outermost element. It declares all the namespaces that it uses.
    pub fn new(selection: Selection, element: &'static str) -> Self {
        let Selection { view, objects } = &selection;
        let mut roots: Vec<_> =
            objects.iter().filter_map(|id| Some((view.type_of(id)?.root_kind()?, id))).collect();
        roots.sort_unstable();
        let mut contained = Vec::new();
        if !objects.is_dense() {
            contained.extend(objects.iter().filter_map(|id| Some((view.owner_of(id)?, id))));
            contained.sort_unstable();
        }
        Self {
            selection,
            table: &TABLE,
            element,
            is_started: false,
            roots: roots.into_iter(),
            contained,
            open: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// A document of its own, whose root is `PLM_container`.
    pub fn document(selection: Selection) -> Self {
        Self::new(selection, "plm:PLM_container")
    }

    /// Appends the next piece, and returns whether more follow.
    pub fn fill(&mut self, out: &mut Vec<u8>) -> bool {
        if !std::mem::replace(&mut self.is_started, true) {
            self.start_container(out);
        }
        let enough = out.len() + PIECE_BYTES;
        out.reserve(PIECE_BYTES.min(TYPICAL_BYTES * self.selection.objects.len()) + OVERHANG);
        while out.len() < enough {
            if !self.open.is_empty() {
                self.resume(out);
            } else if let Some((kind, id)) = self.roots.next() {
                self.start(id, kind, &self.table.of_type[kind.index()], out);
            } else {
                push(out, ["</", self.element, ">"]);
                return false;
            }
        }
        true
    }

    /// Writes all that is left, with an XML declaration before and a line end after.
    pub fn write_to(mut self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut piece = b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_vec();
        while self.fill(&mut piece) {
            out.write_all(&piece)?;
            piece.clear();
        }
        piece.push(b'\n');
        out.write_all(&piece)
    }

    fn start_container(&self, out: &mut Vec<u8>) {
        push(out, ["<", self.element, " xmlns:plm=\"", MODEL_NAMESPACE, "\" xmlns:xsi=\"", XSI_NAMESPACE]);
        if self.selection.view.has_extensions() {
            push(out, ["\" xmlns:ext=\"", EXTENSION_NAMESPACE]);
        }
        push(out, ["\" uid=\"container\" version_id=\"1.0\">"]);
    }

    /// Writes an object up to its first child. Without one, it writes all of it.
    #[inline(always)]
    fn start(&mut self, id: ObjectId, declared: TypeId, tags: &'static Tags, out: &mut Vec<u8>) {
        let Selection { view, objects } = &self.selection;
        tags.start.write_to(out);
        view.uid(id).write_to(out);
        match view.type_of(id).filter(|&ty| ty != declared) {
            Some(ty) => self.table.subtype[ty.index()].write_to(out),
            None => out.extend_from_slice(b"\">"),
        }

        let first_waiting = self.waiting.len();
        if objects.is_dense() {
            view.children(id)
                .filter(|&(_, child)| objects.contains(child))
                .for_each(|child| self.waiting.push(child));
        } else {
            let rest = &self.contained[self.contained.partition_point(|(owner, _)| owner.id < id)..];
            let own = rest.iter().take_while(|(owner, _)| owner.id == id);
            self.waiting.extend(own.map(|&(owner, child)| (owner.role, child)));
        }
        let next = self.waiting.get(first_waiting).map(|&(role, _)| role);
        let next_field = self.write_values(view.fields(id), next, out);
        match next {
            Some(role) => {
                self.waiting[first_waiting..].reverse();
                self.open.push(Open { id, tags, role: Some(role), next_field, first_waiting });
            }
            None => tags.end.write_to(out),
        }
    }

    /// Starts the next child of the innermost open object. Without one, ends that object.
    #[inline(always)]
    fn resume(&mut self, out: &mut Vec<u8>) {
        let Some(mut open) = self.open.pop() else { return };
        let child = if self.waiting.len() > open.first_waiting { self.waiting.pop() } else { None };
        let role = child.map(|(role, _)| role);
        if role != std::mem::replace(&mut open.role, role) {
            open.next_field +=
                self.write_values(&self.selection.view.fields(open.id)[open.next_field..], role, out);
        }
        match child {
            Some((role, child)) => {
                self.open.push(open);
                self.start(child, role.targets()[0], &self.table.of_role[role.index()], out);
            }
            None => open.tags.end.write_to(out),
        }
    }

    /// Writes the fields that come before a role, or else all. Returns how many those are.
    #[inline(always)]
    fn write_values(&self, fields: &[Field], before: Option<RoleId>, out: &mut Vec<u8>) -> usize {
        let mut rest = fields;
        while let Some(first) = rest.first().filter(|first| before.is_none_or(|role| first.role < role)) {
            let run;
            (run, rest) =
                rest.split_at(1 + rest[1..].iter().take_while(|next| next.role == first.role).count());
            match first.role {
                role if role.form() != Form::Element => {}
                role if role.kind() == Kind::Reference => self.write_references(role, run, out),
                role => self.write_texts(role, run, rest, out),
            }
        }
        fields.len() - rest.len()
    }

    #[inline(always)]
    fn write_references(&self, role: RoleId, run: &[Field], out: &mut Vec<u8>) {
        let (tags, mut separator) = (&self.table.of_role[role.index()], b'>');
        for target in self.selected_targets(run) {
            if separator == b'>' {
                tags.start.write_to(out);
            }
            out.push(std::mem::replace(&mut separator, b' '));
            self.selection.view.uid(target).write_to(out);
        }
        if separator != b'>' {
            tags.end.write_to(out);
        }
    }

    /// `run` holds all values of the role, and `later` the fields after it.
    #[inline(always)]
    fn write_texts(&self, role: RoleId, run: &[Field], later: &[Field], out: &mut Vec<u8>) {
        let tags = &self.table.of_role[role.index()];
        for (index, field) in run.iter().enumerate() {
            tags.start.write_to(out);
            if later.first().is_some_and(|next| next.role.form() == Form::Attribute) {
                self.write_attributes(role, index, later, out);
            }
            out.push(b'>');
            match &field.value {
                Value::Text(text) => escape::text(out, text),
                other => push(out, [&self.selection.view.lexical(other)]),
            }
            tags.end.write_to(out);
        }
    }

    fn write_attributes(&self, role: RoleId, index: usize, later: &[Field], out: &mut Vec<u8>) {
        let attribute = |role: Option<RoleId>| role.map_or(&[][..], |role| values_of(later, role));
        if let Some(Field { value: Value::Text(language), .. }) = attribute(role.language()).get(index) {
            push(out, [" xml:lang=\""]);
            escape::attribute(out, language);
            out.push(b'"');
        }
        if let Some(translations) = self.selected_targets(attribute(role.translations())).next() {
            push(out, [" translations=\""]);
            self.selection.view.uid(translations).write_to(out);
            out.push(b'"');
        }
    }

    fn selected_targets(&self, fields: &[Field]) -> impl Iterator<Item = ObjectId> {
        fields
            .iter()
            .filter_map(|field| field.value.as_reference())
            .filter(|&id| self.selection.objects.contains(id))
    }
}

fn push<const N: usize>(out: &mut Vec<u8>, pieces: [&str; N]) {
    for piece in pieces {
        out.extend_from_slice(piece.as_bytes());
    }
}
