use crate::formats::part21::shape::fixture::*;
use crate::model::draft::Dataset;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

/// The role, type and id of each model of a shape or shape element.
fn models(data: &Dataset, shape: ObjectId) -> Vec<String> {
    let all = data.of_type(Shape_description_association).filter(|&id| data.owner(id) == Some(shape));
    let line = |association| {
        let model = data.target(association, Shape_description_association::Defining_geometry)?;
        let id = data.text(model, Geometric_model::Model_id).or(data.text(model, External_model::Model_id))?;
        Some(format!(
            "{}: {} {id}",
            data.text(association, Shape_description_association::Role)?,
            data.type_of(model)?
        ))
    };
    all.filter_map(line).collect()
}

fn external(cad: &CadFileBuilder, name: &str) -> String {
    add!(
        cad,
        "SHAPE_REPRESENTATION('{name}',(),{})",
        add!(cad, "GEOMETRIC_REPRESENTATION_CONTEXT('','external',3)")
    )
}

fn represent(cad: &CadFileBuilder, subject: &str, representation: &str) {
    add!(
        cad,
        "SHAPE_DEFINITION_REPRESENTATION({},{representation})",
        add!(cad, "PROPERTY_DEFINITION('',$,{subject})")
    );
}

#[test]
fn a_model_has_its_accuracy_and_extent_in_millimetres() {
    let cad = CadFileBuilder::default();
    let part = cad.part_with("cover", cad.representation(&[], 10.0));
    let metre = add!(cad, "SI_UNIT(*,$,.METRE.)");
    let value = add!(cad, "MEASURE_REPRESENTATION_ITEM('model extent value',LENGTH_MEASURE(2.),{metre})");
    let holder = add!(cad, "REPRESENTATION('model extent representation',({value}),$)");
    add!(cad, "REPRESENTATION_RELATIONSHIP('model extent association',$,{},{holder})", part.representation);
    let data = cad.load();
    let accuracy = data.of_type(Accuracy).next().unwrap();
    assert_eq!(data.number(accuracy, Accuracy::Accuracy_value), Some(5.0));
    let model = data.target(accuracy, Accuracy::Is_defined_for).unwrap();
    assert_eq!(data.number(model, Geometric_model::Model_extent), Some(2000.0));
}

#[test]
fn a_representation_can_be_approved() {
    let cad = CadFileBuilder::default();
    let part = cad.part("cover", &[]);
    let approval = add!(cad, "APPROVAL({},'')", add!(cad, "APPROVAL_STATUS('approved')"));
    add!(cad, "APPLIED_APPROVAL_ASSIGNMENT({approval},({}))", part.representation);
    let data = cad.load();
    let approved = data.targets(data.of_type(Approval).next().unwrap(), Approval::Is_applied_to);
    assert_eq!(Vec::from_iter(approved), Vec::from_iter(data.of_type(Geometric_model)));
}

#[test]
fn a_shape_may_have_external_idealized_and_auxiliary_models() {
    let cad = CadFileBuilder::default();
    let part = cad.part_with("cover", external(&cad, "outer"));
    let file = add!(cad, "DOCUMENT_FILE('cover.prt','',$,$,'',$)");
    add!(cad, "DOCUMENT_REPRESENTATION_TYPE('digital',{file})");
    let property = add!(cad, "PROPERTY_DEFINITION('external definition',$,{file})");
    add!(cad, "PROPERTY_DEFINITION_REPRESENTATION({property},{})", part.representation);
    let link = add!(cad, "SHAPE_DEFINITION_REPRESENTATION({},{})", part.shape, external(&cad, "coarse"));
    add!(cad, "NAME_ATTRIBUTE('idealized representation',{link})");
    represent(&cad, &part.definition, &external(&cad, "clamp"));
    let data = cad.load();
    let expected = [
        "detailed representation: External_geometric_model outer",
        "idealized representation: Geometric_model coarse",
        "auxiliary geometry: Geometric_model clamp",
    ];
    assert_eq!(models(&data, data.of_type(Item_shape).next().unwrap()), expected);
    let file = data.owner(data.of_type(External_model).next().unwrap()).unwrap();
    assert_eq!(data.text(file, Document_file::File_id), Some("cover.prt"));
}

#[test]
fn named_portions_are_kept_and_markers_of_faces_are_not() {
    let cad = CadFileBuilder::default();
    let face = cad.flat_face();
    let part = cad.part("cover", &[&face]);
    let [rim, lid, marker, blank] =
        ["rim", "lid", "face 7", ""].map(|name| add!(cad, "SHAPE_ASPECT('{name}',$,{},.T.)", part.shape));
    add!(cad, "GEOMETRIC_ITEM_SPECIFIC_USAGE('',$,{marker},{},{face})", part.representation);
    represent(&cad, &blank, &cad.representation(&[&face], 1.0));
    add!(cad, "SHAPE_ASPECT_RELATIONSHIP('seals',$,{rim},{lid})");
    let [of_rim, of_lid] = ["rim model", "lid model"].map(|name| external(&cad, name));
    represent(&cad, &rim, &of_rim);
    represent(&cad, &lid, &of_lid);
    cad.transformed(
        &of_lid,
        &of_rim,
        &add!(cad, "ITEM_DEFINED_TRANSFORMATION('',$,{},{})", cad.at(ORIGIN), cad.at(Z)),
    );

    let data = cad.load();
    let elements: Vec<_> = data.of_type(Shape_element).collect();
    let names: Vec<_> =
        elements.iter().filter_map(|&id| data.text(id, Shape_element::Element_name)).collect();
    assert_eq!(names, ["rim", "lid"]);
    assert_eq!(models(&data, elements[0]), ["detailed representation: Geometric_model rim model"]);
    let seal = data.target(elements[0], Shape_element::Shape_element_relationship).unwrap();
    assert_eq!(data.target(seal, Shape_element_relationship::Related), Some(elements[1]));
    let placed = data.of_type(Geometric_model_relationship_with_transformation).next().unwrap();
    assert_eq!(data.text(data.owner(placed).unwrap(), Geometric_model::Model_id), Some("rim model"));
}
