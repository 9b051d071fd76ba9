//! The tags of types and roles, made once, in a form that is quick to copy.

use std::sync::LazyLock;

use crate::model::{Kind, RoleId, TypeId};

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
    /// `<plm:Name`, and for an object ` uid="` too.
    pub start: Snippet,
    pub end: Snippet,
}

pub struct Table {
    pub of_role: Vec<Tags>,
    pub of_type: Vec<Tags>,
    /// By type, what ends the uid and the tag of an object that is more special than its element says.
    pub subtype: Vec<Snippet>,
}

pub static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let tags = |name: String, is_object: bool| Tags {
        start: Snippet::new(&format!("<{name}{}", if is_object { " uid=\"" } else { "" })),
        end: Snippet::new(&format!("</{name}>")),
    };
    let of_role =
        |role: RoleId| tags(qualified(role.name(), role.is_extension()), role.kind() == Kind::Child);
    let name = |ty: TypeId| qualified(ty.name(), ty.is_extension());
    Table {
        of_role: RoleId::all().map(of_role).collect(),
        of_type: TypeId::all().map(|ty| tags(name(ty), true)).collect(),
        subtype: TypeId::all().map(|ty| Snippet::new(&format!("\" xsi:type=\"{}\">", name(ty)))).collect(),
    }
});

fn qualified(name: &str, is_extension: bool) -> String {
    format!("{}:{name}", if is_extension { "ext" } else { "plm" })
}
