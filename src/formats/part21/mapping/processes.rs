//! Process plans and their operations (PLM Services 2.4.11).

use super::support::*;
use super::values;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("process_plan", plan);
    mapper.map_each("product_process_plan", plan);
    mapper.map_each("process_operation", definition);
    mapper.map_each("action_method_relationship", |mapper, relationship| {
        let ends = ["relating_method", "related_method"];
        mapper.map_relationship(relationship, ends, &[Process_operation_definition_relationship])
    });
    mapper.map_each("action_relationship", occurrence);
    mapper.map_each("action_relationship", occurrence_relationship);
    mapper.map_each("process_product_association", input_or_output);
    mapper.apply_each("requirement_for_action_resource", resources);
}

fn plan<'f>(mapper: &mut Mapper<'f>, plan: Entity<'f>) -> Option<ObjectId> {
    let has_version = !mapper.assignments(plan, "identification_assignment", &["version"]).is_empty();
    mapper
        .add_root(plan, if has_version { Process_plan_version } else { Process_plan })
        .copy_text(Process_plan::Plan_id, "id")
        .or_copy_text(Process_plan::Plan_id, "identification")
        .copy_text(Process_plan::Name, "name")
        .copy_text(Process_plan::Description, "description")
        .done()
}

fn definition<'f>(mapper: &mut Mapper<'f>, operation: Entity<'f>) -> Option<ObjectId> {
    mapper
        .add_root(operation, Process_operation_definition)
        .copy_text(Process_operation_definition::Id, "name")
        .copy_text(Process_operation_definition::Name, "purpose")
        .copy_text(Process_operation_definition::Process_type, "consequence")
        .copy_text(Process_operation_definition::Description, "description")
        .done()
}

/// Maps the use of an operation in a plan. Both the relationship and its related action are bound to the result.
fn occurrence<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let plan = mapper.target(relationship, "relating_action", Process_plan)?;
    let action = relationship
        .entity("related_action")?
        .filter_type("action")
        .filter(|_| is_named(relationship, "process operation occurrence"))?;
    let method = action.entity("chosen_method")?.filter_type("action_method")?;
    let definition = mapper.object(method).or_else(|| definition(mapper, method))?;
    mapper.bind(method, definition);
    let space = reference_system(mapper, action);
    let occurrence = mapper
        .add_root(action, Process_operation_occurrence)
        .copy_text(Process_operation_occurrence::Id, "id")
        .or_copy_text(Process_operation_occurrence::Id, "identification")
        .set(Process_operation_occurrence::Plan, plan)
        .set(Process_operation_occurrence::Operation_definition, definition)
        .set(Process_operation_occurrence::Is_defined_in, space)
        .add_string_value("name", action.text("name"))
        .id();
    mapper.bind_also(action, occurrence);
    Some(occurrence)
}

fn reference_system<'f>(mapper: &mut Mapper<'f>, action: Entity<'f>) -> Option<ObjectId> {
    let mut properties = mapper.property_representations(action).into_iter();
    let (property, link, representation) = properties.find(|found| is_named(found.2, "reference system"))?;
    mapper.mark_property(property, link, representation);
    let is_flat =
        representation.get("context_of_items").get("coordinate_space_dimension").number() == Some(2.0);
    let units = values::global_units(mapper, representation);
    let ty = if is_flat { Cartesian_coordinate_space_2d } else { Cartesian_coordinate_space_3d };
    mapper.add_root(representation, ty).set_all(Cartesian_coordinate_space::Unit_of_values, units).done()
}

fn occurrence_relationship<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let ends = ["relating_action", "related_action"];
    let relationship = mapper.map_relationship(entity, ends, &[Process_operation_occurrence_relationship])?;
    let cycle_time = mapper
        .assignments(entity, "time_interval_assignment", &["cycle time"])
        .first()
        .and_then(|&assignment| {
            mapper.mark_mapped(assignment);
            mapper.use_role(assignment);
            let interval = mapper.use_entity(assignment, "assigned_time_interval")?;
            values::duration(mapper, interval.entity("duration")?)
        });
    let waiting_time = values::first_value(mapper, entity);
    mapper
        .edit(entity, relationship)
        .set(Process_operation_occurrence_relationship::Cycle_time, cycle_time)
        .set(Process_operation_occurrence_relationship::Waiting_time, waiting_time)
        .done()
}

/// Maps an input or output of an operation. If the process is a plan, it sets a version that the plan produces.
fn input_or_output<'f>(mapper: &mut Mapper<'f>, association: Entity<'f>) -> Option<ObjectId> {
    let (process, product) = (association.entity("process")?, association.entity("defined_product")?);
    if let Some(plan) = mapper.object_as(process, Process_plan) {
        let version = mapper.object_as(product.entity("formation").unwrap_or(product), Item_version)?;
        return mapper.edit(association, plan).set(Process_plan::Produced_output, version).done();
    }
    let occurrence = mapper.object_as(process, Process_operation_occurrence)?;
    let mut shapes = Vec::new();
    for concern in mapper.referrers(process, "process_property_association", "process") {
        let objects = mapper.listed_objects(concern, "property_or_shape");
        shapes.extend(mapper.accepted_targets(
            concern,
            objects,
            Process_operation_input_or_output::Concerned_shape,
        ));
        mapper.mark_mapped(concern);
    }
    mapper
        .add_child(association, occurrence, Process_operation_input_or_output)
        .copy_text(Process_operation_input_or_output::Role, "name")
        .copy_text(Process_operation_input_or_output::Description, "description")
        .copy_references(Process_operation_input_or_output::Element, "defined_product")
        .set_all(Process_operation_input_or_output::Concerned_shape, shapes)
        .done()
}

fn resources<'f>(mapper: &mut Mapper<'f>, requirement: Entity<'f>) -> Option<()> {
    mapper.use_entity(requirement, "kind");
    let resources: Vec<_> = requirement
        .entities("resources")
        .filter_map(|entity| entity.filter_type("action_resource"))
        .map(|entity| resource(mapper, entity))
        .collect();
    for operation in mapper.listed_objects(requirement, "operations") {
        for &resource in &resources {
            let assignment = mapper
                .add_child(requirement, operation, Process_operation_resource_assignment)
                .set(
                    Process_operation_resource_assignment::Reference_tool,
                    is_named(requirement, "reference tool"),
                )
                .copy_text(Process_operation_resource_assignment::Reason, "description")
                .set(Process_operation_resource_assignment::Resource_definition, resource)
                .id();
            mapper.bind_also(requirement, assignment);
        }
    }
    Some(())
}

/// Returns the object of a resource. One that is not a part gets a description in words (PLM Services 2.4.11.8).
fn resource<'f>(mapper: &mut Mapper<'f>, resource: Entity<'f>) -> ObjectId {
    mapper.use_entity(resource, "action_resource.kind");
    mapper.object(resource).unwrap_or_else(|| {
        let object = mapper
            .add_root(resource, Descriptive_specification)
            .copy_text(Descriptive_specification::Id, "name")
            .copy_text(Descriptive_specification::Description, "description")
            .id();
        mapper.bind(resource, object);
        object
    })
}
