//! Writes a selection as a container, a piece at a time.

use std::hint::black_box;
use std::{io, iter};

use super::order::{Order, Segment};
use super::tags::{TABLE, Table};
use crate::formats::xml::{XSI_NAMESPACE, escape};
use crate::graph::{Field, ObjectId, Objects, Selection, Value, View, values_of};
use crate::model::{EXTENSION_NAMESPACE, Form, Kind, MODEL_NAMESPACE, RoleId, TypeId};

const PIECE_BYTES: usize = 64 * 1024;

/// A little more than a segment mostly takes.
const TYPICAL_BYTES: usize = 200;

/// Segments that are fetched from memory together.
const BATCH: usize = 64;

/// Prints exactly the selected objects, and only those references whose target is selected.
pub struct Writer {
    selection: Selection,
    order: Order,
    table: &'static Table,
    element: &'static str,
    is_started: bool,
}

impl Writer {
    /// `element` names the outermost element. It declares all the namespaces that it uses.
    pub fn new(selection: Selection, element: &'static str) -> Self {
        Self { order: Order::of(&selection), selection, table: &TABLE, element, is_started: false }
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
        let objects = self.selection.objects.len();
        out.reserve((TYPICAL_BYTES * objects).min(PIECE_BYTES + TYPICAL_BYTES * BATCH));
        let (mut segments, mut fetched) = (Vec::with_capacity(BATCH), Vec::with_capacity(BATCH));
        while out.len() < enough {
            segments.clear();
            segments.extend(iter::from_fn(|| self.order.next(&self.selection)).take(BATCH));
            fetch(&self.selection.view, &segments, &mut fetched);
            for (segment, &(ty, fields)) in segments.iter().zip(&fetched) {
                self.write_segment(segment, ty, fields, out);
            }
            if segments.len() < BATCH {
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

    #[inline(always)]
    fn write_segment(&self, segment: &Segment, ty: Option<TypeId>, fields: &[Field], out: &mut Vec<u8>) {
        let &Segment { id, tags, declared, after, before } = segment;
        let passed = after.map_or(0, |role| fields.partition_point(|field| field.role < role));
        if after.is_none() {
            tags.start.write_to(out);
            self.selection.view.uid(id).write_to(out);
            match ty.filter(|&ty| ty != declared) {
                Some(ty) => self.table.subtype[ty.index()].write_to(out),
                None => out.extend_from_slice(b"\">"),
            }
        }
        self.write_values(&fields[passed..], before, out);
        if before.is_none() {
            tags.end.write_to(out);
        }
    }

    /// Writes the fields that come before a role, or else all.
    #[inline(always)]
    fn write_values(&self, mut rest: &[Field], before: Option<RoleId>, out: &mut Vec<u8>) {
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

/// The type and the fields of each segment's object, with their texts brought into the processor's cache.
///
/// Each pointer on the way is likely to miss it. Followed in short loops, many misses are waited for at once.
fn fetch<'v>(view: &'v View, segments: &[Segment], fetched: &mut Vec<(Option<TypeId>, &'v [Field])>) {
    fetched.clear();
    fetched.extend(segments.iter().map(|segment| (view.type_of(segment.id), view.fields(segment.id))));
    let ends = fetched.iter().filter_map(|(_, fields)| fields.first().zip(fields.last()));
    black_box(ends.map(|(first, last)| first.role.index() + last.role.index()).sum::<usize>());
    let texts = fetched
        .iter()
        .flat_map(|(_, fields)| fields.iter().take(8))
        .filter_map(|field| field.value.as_text());
    black_box(texts.fold(0, |sum, text| sum ^ text.len()));
}

fn push<const N: usize>(out: &mut Vec<u8>, pieces: [&str; N]) {
    for piece in pieces {
        out.extend_from_slice(piece.as_bytes());
    }
}
