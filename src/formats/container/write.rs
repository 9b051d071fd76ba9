//! Writes a selection as a container, a piece at a time.

use std::io;

use super::order::ObjectOrder;
use super::tags::{TABLE, Tags};
use super::values::Values;
use crate::formats::xml::XSI_NAMESPACE;
use crate::model::graph::{ObjectId, Objects, Selection};
use crate::model::{EXTENSION_NAMESPACE, MODEL_NAMESPACE, RoleId};

/// A piece ends with the first object that takes it past this length.
const PIECE_BYTES: usize = 60 << 10;

/// A little more than an object mostly takes.
const TYPICAL_BYTES: usize = 200;

/// Room for the container's own tags, or for the object that ends a piece.
const SPARE_BYTES: usize = 1 << 10;

/// The writer of one container. It writes exactly the selected objects, and can stop and resume between any two.
pub struct Writer {
    selection: Selection,
    order: ObjectOrder,
    element: &'static str,
    is_started: bool,
    open: Vec<Open>,
    /// The children that the open objects have yet to give, the next one last.
    waiting: Vec<(RoleId, ObjectId)>,
}

/// An object whose start tag is written, and whose end tag is not.
struct Open {
    id: ObjectId,
    tags: &'static Tags,
    /// Where its children start in `waiting`.
    first_waiting: usize,
    /// How many of its fields are not written yet.
    unwritten: usize,
}

impl Writer {
    /// `element` names the outermost element. It declares all the namespaces that it uses.
    pub fn new(selection: Selection, element: &'static str) -> Self {
        let (order, open, waiting) = (ObjectOrder::of(&selection), Vec::new(), Vec::with_capacity(32));
        Self { selection, order, element, is_started: false, open, waiting }
    }

    /// A document of its own, whose root is `PLM_container`.
    pub fn document(selection: Selection) -> Self {
        Self::new(selection, "plm:PLM_container")
    }

    /// Appends the next piece, and returns whether more follow.
    pub fn fill(&mut self, out: &mut Vec<u8>) -> bool {
        out.reserve((TYPICAL_BYTES * self.selection.objects.len()).min(PIECE_BYTES) + SPARE_BYTES);
        if !std::mem::replace(&mut self.is_started, true) {
            self.start_container(out);
        }
        let has_more = self.write_objects(out, out.len() + PIECE_BYTES);
        if !has_more {
            push(out, ["</", self.element, ">"]);
        }
        has_more
    }

    /// Writes until `out` is `enough` bytes long, and returns whether objects are left.
    #[inline]
    fn write_objects(&mut self, out: &mut Vec<u8>, enough: usize) -> bool {
        let Self { selection, order, open, waiting, .. } = self;
        let (view, table) = (&selection.view, &*TABLE);
        let values = Values { selection, of_role: &table.of_role };
        while out.len() < enough {
            let (id, tags) = if let Some(owner) = open.last_mut() {
                let child = if waiting.len() > owner.first_waiting { waiting.pop() } else { None };
                if owner.unwritten > 0 {
                    let (fields, before) = (view.fields(owner.id), child.map(|(role, _)| role));
                    owner.unwritten =
                        values.write(owner.id, &fields[fields.len() - owner.unwritten..], before, out);
                }
                let Some((role, child)) = child else {
                    out.extend_from_slice(&owner.tags.end);
                    open.pop();
                    continue;
                };
                (child, &values.of_role[role.index()])
            } else if let Some((kind, root)) = order.next_root() {
                (root, &table.of_type[kind.index()])
            } else {
                return false;
            };

            let Some((ty, fields)) = view.type_and_fields(id) else { continue };
            out.extend_from_slice(&tags.start);
            view.uid(id).write_to(out);
            if tags.declared == Some(ty) {
                out.extend_from_slice(b"\">");
            } else {
                out.extend_from_slice(&table.subtype[ty.index()]);
            }
            let first_waiting = waiting.len();
            let before = order.push_children(selection, id, waiting);
            let unwritten = values.write(id, fields, before, out);
            match before {
                Some(_) => open.push(Open { id, tags, first_waiting, unwritten }),
                None => out.extend_from_slice(&tags.end),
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
}

fn push<const N: usize>(out: &mut Vec<u8>, pieces: [&str; N]) {
    for piece in pieces {
        out.extend_from_slice(piece.as_bytes());
    }
}
