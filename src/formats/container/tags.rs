//! The tags of types and roles, made once, in a form that is quick to copy.

use std::sync::LazyLock;

use super::buffer::Buffer;
use crate::model::{Form, Kind, RoleId, TypeId};

/// Nearly all tags of values fit one block, and those of objects two.
const BLOCK: usize = 32;

pub struct Snippet {
    start: [u8; 2 * BLOCK],
    text: Box<[u8]>,
}

impl Snippet {
    fn new(text: &str) -> Self {
        let text = text.as_bytes();
        Self { start: std::array::from_fn(|at| text.get(at).copied().unwrap_or(0)), text: text.into() }
    }

    pub fn add_to(&self, out: &mut Buffer) {
        match (self.text.len(), self.start.first_chunk::<BLOCK>()) {
            (len @ ..=BLOCK, Some(first)) => out.block(first, len),
            (len, _) if len <= self.start.len() => out.block(&self.start, len),
            _ => self.write_to(out.flush()),
        }
    }

    #[inline(never)]
    pub fn write_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.text);
    }
}

pub struct Tags {
    /// `<plm:Name>`, or for an object `<plm:Name uid="`.
    pub start: Snippet,
    pub end: Snippet,
    /// For an object: the type that needs no `xsi:type`.
    pub declared: Option<TypeId>,
    /// Whether it is an element that holds one text or one reference.
    pub is_simple: bool,
}

pub struct Table {
    pub of_role: Vec<Tags>,
    pub of_type: Vec<Tags>,
    /// By type, what ends the uid and the tag of an object that is more special than its element says.
    pub subtype: Vec<Snippet>,
}

pub static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let tags = |name: String, declared: Option<TypeId>| Tags {
        start: Snippet::new(&format!("<{name}{}", if declared.is_some() { " uid=\"" } else { ">" })),
        end: Snippet::new(&format!("</{name}>")),
        declared,
        is_simple: false,
    };
    let of_role = |role: RoleId| {
        let declared = role.targets().first().copied().filter(|_| role.kind() == Kind::Child);
        let is_simple = role.form() == Form::Element && !role.is_many();
        Tags { is_simple, ..tags(qualified(role.name(), role.is_extension()), declared) }
    };
    let name = |ty: TypeId| qualified(ty.name(), ty.is_extension());
    Table {
        of_role: RoleId::all().map(of_role).collect(),
        of_type: TypeId::all().map(|ty| tags(name(ty), Some(ty))).collect(),
        subtype: TypeId::all().map(|ty| Snippet::new(&format!("\" xsi:type=\"{}\">", name(ty)))).collect(),
    }
});

fn qualified(name: &str, is_extension: bool) -> String {
    format!("{}:{name}", if is_extension { "ext" } else { "plm" })
}
