//! Writes a selection as a container, a piece at a time.

use std::io;
use std::sync::LazyLock;

use crate::formats::xml::{XSI_NAMESPACE, escape};
use crate::graph::{Field, ObjectId, Objects, Owner, Selection, Value, values_of};
use crate::model::{EXTENSION_NAMESPACE, Form, Kind, MODEL_NAMESPACE, RoleId, TypeId};

const PIECE_BYTES: usize = 64 * 1024;

struct Tags {
    /// Without the closing `>`.
    start: String,
    end: String,
}

impl Tags {
    fn new(name: &str) -> Self {
        Self { start: format!("<{name}"), end: format!("</{name}>") }
    }
}

fn qualified(name: &str, is_extension: bool) -> String {
    format!("{}:{name}", if is_extension { "ext" } else { "plm" })
}

static ROLE_TAGS: LazyLock<Vec<Tags>> = LazyLock::new(|| {
    RoleId::all().map(|role| Tags::new(&qualified(role.name(), role.is_extension()))).collect()
});
static TYPE_TAGS: LazyLock<Vec<Tags>> =
    LazyLock::new(|| TypeId::all().map(|ty| Tags::new(&qualified(ty.name(), ty.is_extension()))).collect());

/// Prints exactly the selected objects, and only those references whose target is selected.
pub struct Writer {
    selection: Selection,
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
        while out.len() < enough {
            if let Some(open) = self.open.pop() {
                self.resume(open, out);
            } else if let Some((kind, id)) = self.roots.next() {
                self.start(id, kind, &TYPE_TAGS[kind.index()], out);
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

    fn start(&mut self, id: ObjectId, declared: TypeId, tags: &'static Tags, out: &mut Vec<u8>) {
        let Selection { view, objects } = &self.selection;
        push(out, [&tags.start, " uid=\""]);
        view.uid(id).write_to(out);
        if let Some(ty) = view.type_of(id).filter(|&ty| ty != declared) {
            push(out, ["\" xsi:type=\"", &TYPE_TAGS[ty.index()].start[1..]]);
        }
        push(out, ["\">"]);

        let first_waiting = self.waiting.len();
        if objects.is_dense() {
            self.waiting.extend(view.children(id).filter(|&(_, child)| objects.contains(child)));
        } else {
            let rest = &self.contained[self.contained.partition_point(|(owner, _)| owner.id < id)..];
            self.waiting.extend(
                rest.iter()
                    .take_while(|(owner, _)| owner.id == id)
                    .map(|&(owner, child)| (owner.role, child)),
            );
        }
        self.waiting[first_waiting..].reverse();
        self.open.push(Open { id, tags, next_field: 0, first_waiting });
    }

    /// Writes the object's values up to its next child, and starts that. Without one, ends the object.
    fn resume(&mut self, mut open: Open, out: &mut Vec<u8>) {
        let child = if self.waiting.len() > open.first_waiting { self.waiting.pop() } else { None };
        let fields = self.selection.view.fields(open.id);
        let runs = fields[open.next_field..].chunk_by(|a, b| a.role == b.role);
        for run in runs.take_while(|run| child.is_none_or(|(role, _)| run[0].role < role)) {
            open.next_field += run.len();
            self.write_role(run, &fields[open.next_field..], out);
        }
        match child {
            Some((role, child)) => {
                self.open.push(open);
                self.start(child, role.targets()[0], &ROLE_TAGS[role.index()], out);
            }
            None => push(out, [&open.tags.end]),
        }
    }

    /// `run` holds all values of one role, and `later` the fields after it.
    fn write_role(&self, run: &[Field], later: &[Field], out: &mut Vec<u8>) {
        let (view, role) = (&self.selection.view, run[0].role);
        if role.form() != Form::Element {
            return;
        }
        let tags = &ROLE_TAGS[role.index()];
        if role.kind() == Kind::Reference {
            let mut targets = self.selected_targets(run);
            let Some(first) = targets.next() else { return };
            push(out, [&tags.start, ">"]);
            view.uid(first).write_to(out);
            for target in targets {
                out.push(b' ');
                view.uid(target).write_to(out);
            }
            return push(out, [&tags.end]);
        }
        let attribute = |role: Option<RoleId>| role.map_or(&[][..], |role| values_of(later, role));
        for (index, field) in run.iter().enumerate() {
            push(out, [&tags.start]);
            if let Some(Field { value: Value::Text(language), .. }) = attribute(role.language()).get(index) {
                push(out, [" xml:lang=\""]);
                escape::attribute(out, language);
                out.push(b'"');
            }
            if let Some(translations) = self.selected_targets(attribute(role.translations())).next() {
                push(out, [" translations=\""]);
                view.uid(translations).write_to(out);
                out.push(b'"');
            }
            out.push(b'>');
            escape::text(out, &view.lexical(&field.value));
            push(out, [&tags.end]);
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
