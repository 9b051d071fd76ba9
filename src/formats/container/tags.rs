//! The XML tags of all types and roles. They are made once, so that writing a reply only copies them.

use std::sync::LazyLock;

use crate::model::{Form, Kind, RoleId, TypeId};

/// The start tag and the end tag of one element.
pub struct Tags {
    /// `<plm:Name>`, or for an object `<plm:Name uid="`.
    pub start: Vec<u8>,
    pub end: Vec<u8>,
    /// For an object: the type that needs no `xsi:type`.
    pub declared: Option<TypeId>,
    /// Whether the element holds just one text or one reference.
    pub is_simple: bool,
}

/// All tags, by the index of a role or a type.
pub struct Table {
    pub of_role: Vec<Tags>,
    pub of_type: Vec<Tags>,
    /// `" xsi:type="plm:Name">`, which ends the start tag of an object whose type is not the declared one.
    pub subtype: Vec<Vec<u8>>,
}

pub static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let tags = |name: String, declared: Option<TypeId>| Tags {
        start: format!("<{name}{}", if declared.is_some() { " uid=\"" } else { ">" }).into(),
        end: format!("</{name}>").into(),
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
        subtype: TypeId::all().map(|ty| format!("\" xsi:type=\"{}\">", name(ty)).into()).collect(),
    }
});

fn qualified(name: &str, is_extension: bool) -> String {
    format!("{}:{name}", if is_extension { "ext" } else { "plm" })
}
