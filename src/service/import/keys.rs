//! The keys by which an import recognizes a stored object, in one table for all types.
//!
//! A key is the object's type and owner, some of its values, and some of its neighbours. A type without a row is
//! known by all its values if it is a root, and else by its id, role and required targets.

use std::convert::Infallible;
use std::hash::BuildHasher;
use std::sync::LazyLock;

use crate::model::Step::{self, Forward, Inverse};
use crate::model::draft::is_unstated;
use crate::model::graph::product::{ProductStructure, VALUE_TO_ELEMENT};
use crate::model::graph::{ObjectId, Objects, Value};
use crate::model::names::*;
use crate::model::{Form, Kind, RoleId, TypeId};

/// When an object is the same as one from another file, besides having the same key.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum MatchMode {
    /// When its first value, an id, is stated. The organization that owns the id is part of the key.
    ById,
    /// Always. This is reference data, such as a unit, which many files and projects share.
    ReferenceData,
    /// When its owner or a neighbour is the same object too.
    Attached,
    /// When the same object refers to it in the same role. Its key is all its values.
    Anchored,
    /// Never by key. The key only finds what the same source stated last time.
    SameSourceOnly,
}

/// A type, its match mode, the roles whose values are in its key, and the paths to the neighbours in its key.
type KeyRow = (TypeId, MatchMode, &'static [RoleId], &'static [&'static [Step]]);

#[rustfmt::skip]
const KEY_TABLE: &[KeyRow] = {
    use MatchMode::*;
    &[
        (Activity, ById, &[Activity::Id], &[]),
        (Classification_attribute, ById, &[Classification_attribute::Id, Classification_attribute::Associated_classification], &[]),
        (Classification_system, ById, &[Classification_system::Id], &[]),
        (Complex_product, ById, &[Complex_product::Id, Complex_product::Version_id], &[]),
        (Design_constraint, ById, &[Design_constraint::Constraint_id, Design_constraint_version::Version_id], &[]),
        (Document, ById, &[Document::Document_id], &[]),
        (Document_file, ById, &[Document_file::File_id, Document_file::Version_id], &[]),
        (General_classification, ById, &[General_classification::Id, General_classification::Version_id, General_classification::Used_classification_system], &[]),
        (Item, ById, &[Item::Id], &[]),
        (Physical_instance, ById, &[Physical_instance::Serial_number, Physical_instance::Is_realization_of], &[]),
        (Process_operation_definition, ById, &[Process_operation_definition::Id, Process_operation_definition::Version_id], &[]),
        (Process_operation_occurrence, ById, &[Process_operation_occurrence::Id, Process_operation_occurrence::Plan], &[]),
        (Process_plan, ById, &[Process_plan::Plan_id, Process_plan_version::Version_id], &[]),
        (Product_class, ById, &[Product_class::Id, Product_class::Version_id], &[]),
        (Project, ById, &[Project::Id], &[]),
        (Specification, ById, &[Specification::Id, Specification::Version_id, Specification::Category], &[]),
        (Specification_category, ById, &[Specification_category::Id], &[]),
        (Work_order, ById, &[Work_order::Id, Work_order::Version_id], &[]),
        (Work_request, ById, &[Work_request::Id, Work_request::Version_id], &[]),

        (Application_context, ReferenceData, &[Application_context::Application_domain, Application_context::Life_cycle_stage], &[]),
        (Approval_status, ReferenceData, &[Approval_status::Status_name, Approval_status::Used_classification_system], &[]),
        (Cartesian_coordinate_space, ReferenceData, &[Cartesian_coordinate_space::Unit_of_values], &[]),
        (Data_environment, ReferenceData, &[Data_environment::Environment_name], &[]),
        (Date_time, ReferenceData, &[Date_time::Date, Date_time::Time], &[]),
        (Document_format_property, ReferenceData, &[Document_format_property::Data_format, Document_format_property::Character_code, Document_format_property::Size_format], &[]),
        (Document_type_property, ReferenceData, &[Document_type_property::Document_type_name, Document_type_property::Used_classification_system], &[]),
        (Language, ReferenceData, &[Language::Language_code, Language::Country_code], &[]),
        (Material, ReferenceData, &[Material::Material_name], &[]),
        // The name counts only where there is no id.
        (Organization, ReferenceData, &[Organization::Id, Organization::Organization_name], &[]),
        (Person, ReferenceData, &[Person::Person_name], &[&[Forward(Person::Person_in_organization), Forward(Person_in_organization::Associated_organization)]]),
        (Property, ReferenceData, &[Property::Id, Property::Version_id, General_property::Property_type, Material_property::Property_name], &[]),
        (Specific_document_classification, ReferenceData, &[Specific_document_classification::Classification_name], &[]),
        (Specific_item_classification, ReferenceData, &[Specific_item_classification::Classification_name], &[]),
        (Unit, ReferenceData, &[Unit::Unit_name], &[]),

        (Approval, Attached, &[Approval::Level], &[&[Forward(Approval::Is_applied_to)]]),
        (Date_and_person_assignment, Attached, &[Date_and_person_assignment::Role], &[&[Forward(Date_and_person_assignment::Is_applied_to)]]),
        (Date_time_assignment, Attached, &[Date_time_assignment::Role], &[&[Forward(Date_time_assignment::Is_applied_to)]]),
        (Effectivity, Attached, &[Effectivity::Id, Effectivity::Version_id], &[&[Forward(Effectivity::Effectivity_assignment), Forward(Effectivity_assignment::Effective_element)]]),
        (External_model, Attached, &[], &[]),
        (Geometric_model, Attached, &[], &[&[Inverse(Shape_description_association::Defining_geometry), Inverse(Item_shape::Shape_description_association)]]),
        (Geometric_model_relationship, Attached, &[Geometric_model_relationship::Related], &[&[Inverse(Assembly_component_relationship::Placement)]]),
        // An instance sits under the child, so its id is unique only together with the parent.
        (Item_instance, Attached, &[Item_instance::Id], &[&[Inverse(Item_definition_instance_relationship::Related), Inverse(Design_discipline_item_definition::Item_definition_instance_relationship)]]),
        (Item_shape, Attached, &[], &[&[Forward(Item_shape::Described_object)]]),
        (Person_organization_assignment, Attached, &[Person_organization_assignment::Role], &[&[Forward(Person_organization_assignment::Is_applied_to)]]),
        (Property_value, Attached, &[Property_value::Value_name], &[&VALUE_TO_ELEMENT, &VALUE_TO_PROCESS, &[Inverse(Value_list::Values)], &[Inverse(Quantified_instance::Quantity)]]),
        (Transformation, Attached, &[], &[&[Inverse(Geometric_model_relationship_with_transformation::Model_placement)]]),

        // `items` matches these across files, by their content.
        (Design_discipline_item_definition, SameSourceOnly, &[Design_discipline_item_definition::Id], &[]),
        (Item_version, SameSourceOnly, &[Item_version::Id], &[]),
    ]
};

const VALUE_TO_PROCESS: [Step; 3] =
    [VALUE_TO_ELEMENT[0], VALUE_TO_ELEMENT[1], Forward(Process_property_association::Described_element)];

/// The texts that tell the children of one owner apart.
const NAMING_ROLES: [&str; 7] =
    ["Id", "Role", "Relation_type", "Value_name", "Alias_id", "Element_name", "External_id"];

/// What the key of one type consists of, and when it matches across files.
pub struct KeyRule {
    pub mode: MatchMode,
    /// Objects of different families are never the same.
    pub family: TypeId,
    pub roles: Vec<RoleId>,
    pub neighbours: &'static [&'static [Step]],
}

impl KeyRule {
    pub fn of(ty: TypeId) -> &'static Self {
        static RULES: LazyLock<Vec<KeyRule>> = LazyLock::new(|| TypeId::all().map(KeyRule::derive).collect());
        &RULES[ty.index()]
    }

    /// The roles that count for one object, each with its place in the key.
    pub fn roles_of(&self, objects: &impl Objects, id: ObjectId) -> impl Iterator<Item = (usize, RoleId)> {
        self.roles.iter().copied().enumerate().filter(move |&(_, role)| {
            role != Organization::Organization_name || stated_text(objects, id, Organization::Id).is_none()
        })
    }

    fn derive(ty: TypeId) -> Self {
        // A stub does not know whether what it names is an assembly.
        let family =
            if ty == Assembly_definition { Design_discipline_item_definition } else { ty.standard_type() };
        if let Some(&(_, reach, roles, neighbours)) = KEY_TABLE.iter().find(|row| ty.is_a(row.0)) {
            return Self {
                mode: reach,
                family,
                roles: roles.iter().copied().filter(|&role| ty.has(role)).collect(),
                neighbours,
            };
        }
        let is_root = ty.root_kind().is_some();
        let is_part_of_key = |role: &RoleId| match role.kind() {
            Kind::Child => false,
            _ if is_root => role.form() == Form::Element && !role.is_set(),
            Kind::Reference => role.is_required() && !role.is_many(),
            _ => NAMING_ROLES.contains(&role.name()),
        };
        // A key leaves sets out, so matching two conditions by key would merge their operands.
        let reach = match is_root {
            true if ty.roles().iter().any(|role| role.is_set()) => MatchMode::SameSourceOnly,
            true => MatchMode::Anchored,
            false => MatchMode::Attached,
        };
        Self {
            mode: reach,
            family,
            roles: family.roles().iter().copied().filter(is_part_of_key).collect(),
            neighbours: &[],
        }
    }
}

/// A hash of what identifies an object, so that objects which are the same have equal keys. It is never stored.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct MatchKey {
    family: TypeId,
    owner: Option<ObjectId>,
    parts: u64,
}

impl MatchKey {
    /// Computes an object's key. `stored` turns each object that the key mentions into its number in the store, or
    /// says why it cannot.
    pub fn of<E>(
        objects: &impl Objects,
        (id, ty): (ObjectId, TypeId),
        stored: impl Fn(ObjectId) -> Result<ObjectId, E>,
    ) -> Result<Self, E> {
        static HASHER: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);
        let rule = KeyRule::of(ty);
        let owner = objects.owner(id).map(&stored).transpose()?;
        // A sum, because sets and neighbours have no order.
        let mut parts = 0u64;
        let mut add = |part: usize, position: usize, value: &Value| {
            parts = parts.wrapping_add(HASHER.hash_one((part, position, value)));
        };
        for (part, role) in rule.roles_of(objects, id) {
            for (position, value) in objects.values(id, role).enumerate() {
                match value {
                    Value::Text(text) if is_unstated(text) => {}
                    &Value::Reference(target) => add(part, position, &Value::Reference(stored(target)?)),
                    _ => add(part, position, value),
                }
            }
        }
        for (part, path) in rule.neighbours.iter().enumerate() {
            for neighbour in objects.walk(id, path.iter().copied()) {
                add(part, usize::MAX, &Value::Reference(stored(neighbour)?));
            }
        }
        if rule.mode == MatchMode::ById
            && let Some(organization) = objects.id_owner(id)
        {
            add(usize::MAX, 0, &Value::Reference(stored(organization)?));
        }
        Ok(Self { family: rule.family, owner, parts })
    }

    /// The key without the identity of any object but the owner, which is given by its stored number.
    pub fn loose(objects: &impl Objects, object: (ObjectId, TypeId), owner: Option<ObjectId>) -> Self {
        let Ok(key) = Self::of(objects, object, |_| Ok::<_, Infallible>(ObjectId(0)));
        Self { owner, ..key }
    }
}

/// The text in `role`, unless it is only assumed or says that there is no value.
pub fn stated_text(objects: &impl Objects, id: ObjectId, role: RoleId) -> Option<&str> {
    let field = objects.fields_in(id, role).first().filter(|field| !field.is_assumed())?;
    field.value.as_text().filter(|text| !is_unstated(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exactly_the_vocabulary_is_shared_without_an_id() {
        for ty in TypeId::all() {
            assert_eq!(KeyRule::of(ty).mode == MatchMode::ReferenceData, ty.is_reference_data(), "{ty}");
        }
    }
}
