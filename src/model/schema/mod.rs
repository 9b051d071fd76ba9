//! The information model as tables, derived from `xsd/` at build time.
//!
//! [`names`] spells types and roles as the standard does: `Item` is a [`TypeId`], and `Item::Id` is a [`RoleId`]. The
//! numbers behind them change with the schema, so they are never stored or sent.
//!
//! [`types`] and [`roles`] read the tables, [`kinds`] sorts types into groups, and [`values`] checks texts.

mod kinds;
mod roles;
mod types;
mod values;

pub use roles::{Form, Kind, RoleId, Step};
pub use types::TypeId;
pub use values::is_language;

/// The namespace of the standard's model types.
pub const MODEL_NAMESPACE: &str = "http://www.omg.org/PLMServices1.0/XMLSchema";
/// The namespace of this server's additions.
pub const EXTENSION_NAMESPACE: &str = "urn:plm-services:ext:1";

/// A constant for every type, and for every role that the type declares or inherits.
#[allow(dead_code, non_snake_case)]
pub mod names {
    use super::{RoleId, TypeId};
    include!(concat!(env!("OUT_DIR"), "/names.rs"));
}

/// One type in the generated table `TYPES`. The methods of [`TypeId`] explain the fields.
struct TypeRow {
    name: &'static str,
    base: Option<TypeId>,
    /// The index just after this type's last subtype.
    subtypes_end: usize,
    root_kind: Option<TypeId>,
    is_abstract: bool,
    is_extension: bool,
    roles: &'static [RoleId],
    required: &'static [RoleId],
    compositions: &'static [RoleId],
}

/// One role in the generated table `ROLES`. The methods of [`RoleId`] explain the fields.
struct RoleRow {
    name: &'static str,
    declared_by: TypeId,
    kind: Kind,
    form: Form,
    min: usize,
    max: Option<usize>,
    targets: &'static [TypeId],
    is_value: bool,
}

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

#[cfg(test)]
mod tests {
    use super::names::*;
    use super::*;

    #[test]
    fn holds_the_whole_standard_model() {
        let standard = || TypeId::all().filter(|ty| !ty.is_extension());
        // The container and the two kinds of text are the three complex types that are no objects.
        assert_eq!(standard().count(), 188 - 3);
        assert_eq!(standard().filter(|ty| ty.is_abstract()).count(), 19);
        assert_eq!(standard().filter(|&ty| ty.root_kind() == Some(ty)).count(), 56);
        let references = RoleId::all().filter(|role| {
            role.kind() == Kind::Reference && role.form() == Form::Element && !role.is_extension()
        });
        assert_eq!(references.count(), 182);
    }

    #[test]
    fn subtypes_inherit_roles_and_are_accepted_as_targets() {
        assert_eq!(Next_higher_assembly::Related, Item_definition_instance_relationship::Related);
        assert!(Next_higher_assembly::Related.accepts(Quantified_instance));
        assert!(!Next_higher_assembly::Related.accepts(Item));
        assert!(Activity_element::Element.accepts(Assembly_definition));
    }

    #[test]
    fn roles_sort_in_the_order_of_the_xml_form() {
        assert!(TypeId::all().all(|ty| ty.roles().is_sorted()));
        assert_eq!(Item::Name.language(), Some(Item::Name_language));
        assert_eq!(Item::Name.translations(), Some(Item::Name_translations));
        assert_eq!(Item::Name_translations.element(), Item::Name);
        assert_eq!(Translations::Translation.translations(), None);
    }
}
