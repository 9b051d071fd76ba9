//! The tags of types and roles, made once, in a form that is quick to copy.

use std::sync::LazyLock;

use crate::model::{Form, Kind, RoleId, TypeId};

/// A copy of a fixed length takes a few instructions, and one of any other length a call.
const BLOCK: usize = 64;

pub struct Snippet {
    first: [u8; BLOCK],
    len: usize,
    /// What the first block has no room for.
    rest: Box<[u8]>,
}

impl Snippet {
    fn new(text: &str) -> Self {
        let (start, rest) = text.as_bytes().split_at(text.len().min(BLOCK));
        let mut first = [0; BLOCK];
        first[..start.len()].copy_from_slice(start);
        Self { first, len: start.len(), rest: rest.into() }
    }

    #[inline(always)]
    pub fn write_to(&self, out: &mut Vec<u8>) {
        let end = out.len() + self.len;
        out.extend_from_slice(&self.first);
        out.truncate(end);
        if !self.rest.is_empty() {
            out.extend_from_slice(&self.rest);
        }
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
