use crate::formats::part21::shape::fixture::*;
use crate::formats::part21::testing::load;
use crate::model::draft::Dataset;
use crate::model::geometry::Placement;
use crate::model::graph::product::ProductStructure;

fn placements(data: &Dataset) -> Vec<Option<Placement>> {
    data.usages(definition(data, "frame")).map(|usage| data.placement(usage)).collect()
}

#[track_caller]
fn assert_placed(data: &Dataset, expected: &[Placement]) {
    let found: Vec<_> = placements(data).into_iter().flatten().collect();
    let are_near = found.iter().zip(expected).all(|(found, expected)| found.is_near(expected));
    assert!(found.len() == expected.len() && are_near, "{found:?}");
}

fn moved(origin: [f64; 3]) -> Placement {
    Placement { origin, ..Placement::IDENTITY }
}

#[test]
fn every_order_of_representations_and_items_gives_one_placement() {
    for (parent_first, parent_item_first) in [(false, false), (true, true), (true, false), (false, true)] {
        let cad = CadFileBuilder::default();
        // The frame is in inches and the pin in centimetres.
        let (origin, target) = (cad.at(X), cad.axes([2.0, 0.0, 0.0], Z, Y));
        let frame = cad.part_with("frame", cad.representation(&[&target], 25.4));
        let pin = cad.part_with("pin", cad.representation(&[&origin], 10.0));
        let (a, b) = if parent_item_first { (target, origin) } else { (origin, target) };
        let operator = add!(cad, "ITEM_DEFINED_TRANSFORMATION('',$,{a},{b})");
        let (first, second) = if parent_first { (&frame, &pin) } else { (&pin, &frame) };
        let relationship = cad.transformed(&first.representation, &second.representation, &operator);
        cad.link(&cad.usage("1", &frame, &pin), &relationship);
        assert_placed(&cad.load(), &[Placement::from_z_and_x([50.8, -10.0, 0.0], None, Some(Y))]);
    }
}

#[test]
fn where_order_and_holders_disagree_a_lone_location_is_that_of_the_child() {
    let cad = CadFileBuilder::default();
    let (location, identity) = (cad.at(X), cad.at(ORIGIN));
    let (frame, pin) = (cad.part("frame", &[&identity]), cad.part("pin", &[&location]));
    let operator = add!(cad, "ITEM_DEFINED_TRANSFORMATION('',$,{location},{identity})");
    cad.link(
        &cad.usage("1", &frame, &pin),
        &cad.transformed(&frame.representation, &pin.representation, &operator),
    );
    assert_placed(&cad.load(), &[moved(X)]);
}

#[test]
fn an_operator_may_mirror_but_its_scale_is_reported() {
    let cad = CadFileBuilder::default();
    let (y, origin) = (cad.direction([0.0, -1.0, 0.0]), cad.point(Z));
    let operator = add!(cad, "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','',$,$,{y},{origin},2.,$)");
    let (frame, pin) = (cad.part_with("frame", cad.representation(&[&operator], 25.4)), cad.part("pin", &[]));
    cad.link(
        &cad.usage("1", &frame, &pin),
        &cad.transformed(&pin.representation, &frame.representation, &operator),
    );
    let (data, notes) = load(&cad.text());
    assert_placed(&data, &[Placement { axes: [X, [0.0, -1.0, 0.0], Z], origin: [0.0, 0.0, 25.4] }]);
    assert!(notes.warnings[0].message.ends_with("its placement leaves the scale out"));
}

#[test]
fn mapped_items_go_to_the_usage_that_names_them_and_else_in_order() {
    let cad = CadFileBuilder::default();
    let pin = cad.part("pin", &[&cad.point(X)]);
    let items = [X, Y, Z].map(|origin| cad.mapped(&pin.representation, &cad.at(origin)));
    let frame = cad.part("frame", &[&items[0], &items[1], &items[2]]);
    let usages = ["1", "2", "3"].map(|id| cad.usage(id, &frame, &pin));
    add!(
        cad,
        "SHAPE_DEFINITION_REPRESENTATION({},{})",
        cad.shape(&usages[2]),
        cad.representation(&[&items[0]], 1.0)
    );
    let data = cad.load();
    assert_placed(&data, &[moved(Y), moved(Z), moved(X)]);
    assert_eq!(
        data.bounding_box(definition(&data, "frame")),
        None,
        "children are not the frame's own geometry"
    );
}

#[test]
fn a_relationship_needs_no_link_to_its_usage() {
    let cad = CadFileBuilder::default();
    let (frame, pin) = (cad.part("frame", &[]), cad.part("pin", &[]));
    let operator = add!(cad, "ITEM_DEFINED_TRANSFORMATION('',$,{},{})", cad.at(ORIGIN), cad.at(Y));
    cad.transformed(&pin.representation, &frame.representation, &operator);
    cad.usage("1", &frame, &pin);
    assert_placed(&cad.load(), &[moved(Y)]);
}

#[test]
fn a_broken_transformation_costs_only_the_placement() {
    let cad = CadFileBuilder::default();
    let (frame, pin) = (cad.part("frame", &[]), cad.part("pin", &[]));
    cad.link(
        &cad.usage("1", &frame, &pin),
        &cad.transformed(&pin.representation, &frame.representation, "#999"),
    );
    let (data, notes) = load(&cad.text());
    assert_eq!(placements(&data), [None]);
    assert!(notes.warnings.iter().any(|warning| warning.message.ends_with("so a usage has no placement")));
}
