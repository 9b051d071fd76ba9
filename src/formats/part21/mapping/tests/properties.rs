use super::*;

/// A property of the wheel with these items, and the millimetre (#110).
fn property(name: &str, items: &str) -> String {
    format!(
        "#100=PROPERTY_DEFINITION('{name}',$,#22); #101=PROPERTY_DEFINITION_REPRESENTATION(#100,#102);
        #102=REPRESENTATION('value',({items}),#103); #103=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#110));
        #110=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.));"
    )
}

#[test]
fn every_kind_of_value_is_read_with_its_unit() {
    let loaded = mapped(&format!(
        "{} #120=MEASURE_REPRESENTATION_ITEM('',VOLUME_MEASURE(8.),#121); #121=DERIVED_UNIT((#122));
        #122=DERIVED_UNIT_ELEMENT(#110,3.);
        #130=CARTESIAN_POINT('centre',(1.,2.,3.));
        #140=VALUE_RANGE('play',SET_REPRESENTATION_ITEM((#141,#142)));
        #141=MEASURE_REPRESENTATION_ITEM('upper limit',LENGTH_MEASURE(0.5),#110);
        #142=MEASURE_REPRESENTATION_ITEM('lower limit',LENGTH_MEASURE(0.1),#110);
        #150=(MEASURE_REPRESENTATION_ITEM() MEASURE_WITH_UNIT(LENGTH_MEASURE(9.),#110)
            QUALIFIED_REPRESENTATION_ITEM((#151,#152)) REPRESENTATION_ITEM('wear'));
        #151=TYPE_QUALIFIER('maximum'); #152=PRECISION_QUALIFIER(2);
        #160=INTEGER_REPRESENTATION_ITEM('spokes',32.); #170=BOOLEAN_REPRESENTATION_ITEM('driven',.T.);",
        property("facts", "#120,#130,#140,#150,#160,#170")
    ));
    let columns = "Value_name Value_component Values.Value_component Lower_limit Limit
            Significant_digits Value_specification Unit_component.Unit_name";
    let columns: Vec<_> = columns.split_whitespace().map(|column| format!("^.^.{column}")).collect();
    assert_eq!(
        loaded.rows(Item_property_association, &columns.join(" ")),
        [
            "value|8||||||millimetre^3",
            "centre||1,2,3|||||",
            "play|||0.1||||millimetre",
            "wear||||9|2||millimetre",
            "spokes|32||||||",
            "driven||||||true|"
        ]
    );
}

#[test]
fn a_property_is_named_by_its_general_property_or_by_itself() {
    let item = "#120=MEASURE_REPRESENTATION_ITEM('m',MASS_MEASURE(4.),$);";
    let columns = "^.Definition ^.Definition.Id Definitional Validity_context.Id";
    let alone = mapped(&format!("{} {item}", property("mass property", "#120")));
    assert_eq!(alone.rows(Item_property_association, columns), ["Mass_property|mass property||"]);
    let general = mapped(&format!(
        "{} {item} #121=GENERAL_PROPERTY('P7','load',$);
        #122=GENERAL_PROPERTY_ASSOCIATION('definitional',$,#121,#100);
        #123=ORGANIZATION_ROLE('validity context'); #124=APPLIED_ORGANIZATION_ASSIGNMENT(#40,#123,(#100));",
        property("", "#120")
    ));
    assert_eq!(general.rows(Item_property_association, columns), ["General_property|P7|true|works"]);
}

#[test]
fn a_list_that_contains_itself_ends() {
    let loaded = with_cart(&format!(
        "{} #120=COMPOUND_REPRESENTATION_ITEM('loop',LIST_REPRESENTATION_ITEM((#120,#121)));
        #121=DESCRIPTIVE_REPRESENTATION_ITEM('','a');",
        property("p", "#120")
    ));
    assert_eq!(loaded.rows(Value_list, "Values.Value_specification"), ["a"]);
    assert_eq!(loaded.warnings().len(), 1);
}

#[test]
fn materials_come_from_designations_and_from_cad_properties() {
    let loaded = mapped(
        "#100=MATERIAL_DESIGNATION('oak',(#12)); #101=MATERIAL_PROPERTY('density',$,#12);
        #102=MATERIAL_PROPERTY_REPRESENTATION(#101,#103,#105); #103=REPRESENTATION('',(#104),$);
        #104=MEASURE_REPRESENTATION_ITEM('',NUMERIC_MEASURE(0.7),$); #105=DATA_ENVIRONMENT('dry','',());
        #106=MATERIAL_DESIGNATION_CHARACTERIZATION('definitional','',#100,#102);
        #110=PROPERTY_DEFINITION('material property','material name',#22);
        #111=PROPERTY_DEFINITION_REPRESENTATION(#110,#112);
        #112=REPRESENTATION('material name',(#113),$);
        #113=DESCRIPTIVE_REPRESENTATION_ITEM('iron','cast iron');",
    );
    assert_eq!(
        loaded.rows(Material, "Material_name Described_element.Id"),
        ["iron|wheel view", "oak|cart view"]
    );
    assert_eq!(
        loaded.rows(
            Material_property_association,
            "Associated_property_value.^.Value_component
            Associated_property_value.Environment_condition.Environment_name"
        ),
        ["0.7|dry"]
    );
}
