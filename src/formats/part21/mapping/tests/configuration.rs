use super::*;
use crate::base::limits::Limits;
use crate::formats::ReadOptions;
use crate::formats::part21::read;
use crate::formats::part21::testing::file_with;

/// A class (#100), and a configuration (#101) whose design (#102) is the cart.
const CLASS: &str = "#100=PRODUCT_CLASS('carts','Carts',$,$,'family',$);
    #101=CONFIGURATION_ITEM('basic','',$,#100,$); #102=CONFIGURATION_DESIGN(#101,#11);";

fn configured(kind: &str) -> String {
    format!("(CONFIGURATION_EFFECTIVITY(#102) EFFECTIVITY('') PRODUCT_DEFINITION_EFFECTIVITY(#30) {kind})")
}

/// A product, its version and its definition (#n, #n1, #n2) in a context of this name.
fn node(n: u32, id: &str, context: &str) -> String {
    format!(
        "#{n}0=PRODUCT('{id}','',$,()); #{n}1=PRODUCT_DEFINITION_FORMATION('1',$,#{n}0);
        #{n}2=PRODUCT_DEFINITION('',$,#{n}1,#{n}3); #{n}3=PRODUCT_DEFINITION_CONTEXT('{context}',#1,'');"
    )
}

#[test]
fn a_usage_is_effective_by_date_serial_number_or_lot() {
    let [dated, serial, lot] =
        ["DATED_EFFECTIVITY(#51,#50)", "SERIAL_NUMBERED_EFFECTIVITY('10',$)", "LOT_EFFECTIVITY('L1',#113)"]
            .map(configured);
    let loaded = mapped(&format!(
        "{CLASS} #110={dated}; #111={serial}; #112={lot}; #113=MEASURE_WITH_UNIT(COUNT_MEASURE(50),$);
        #114=CONFIGURATION_ITEM('export','',$,#100,$); #115=CONFIGURATION_DESIGN(#114,#12);"
    ));
    assert_eq!(
        loaded.rows(
            Manufacturing_configuration,
            "^.Id Is_solution_for.Product.Id Start_date End_date Serial_start_number Lot_size"
        ),
        ["left|basic|2024-02-29|2025-12-31||", "left|basic|||10|", "left|basic||||50"]
    );
    assert_eq!(
        loaded.rows(Item_version_with_designs, "Product_design.Product.Id Further_product_design.Product.Id"),
        ["basic|export"]
    );
}

#[test]
fn ap203_writes_the_start_of_a_period_first() {
    let file = file_with(&format!("{CART} {CLASS} #110={};", configured("DATED_EFFECTIVITY(#50,$)")));
    let file = file.replace("PDM_SCHEMA", "CONFIG_CONTROL_DESIGN");
    let (data, notes) = read(file.as_bytes(), &ReadOptions::new(&Limits::default())).unwrap().finish();
    assert_eq!(Loaded { data, notes }.rows(Dated_configuration, "Start_date End_date"), ["2024-02-29|"]);
}

#[test]
fn periods_have_events_durations_and_heirs() {
    let loaded = mapped(
        "#100=EFFECTIVITY('heir'); #101=EFFECTIVITY_RELATIONSHIP('inheritance',$,#100,#102);
        #102=TIME_INTERVAL_BASED_EFFECTIVITY('trial',#103);
        #103=TIME_INTERVAL_WITH_BOUNDS('','',$,#104,$,#106);
        #104=RELATIVE_EVENT_OCCURRENCE('','trial start',$,#105,#106); #105=EVENT_OCCURRENCE('','launch',$);
        #106=TIME_MEASURE_WITH_UNIT(TIME_MEASURE(3.),#107); #107=CONTEXT_DEPENDENT_UNIT($,'week');
        #108=APPLIED_EFFECTIVITY_ASSIGNMENT(#100,(#22)); #109=APPLIED_INEFFECTIVITY_ASSIGNMENT(#102,(#30));",
    );
    assert_eq!(
        loaded.rows(
            Effectivity,
            "Id Start_definition.Description Start_definition.Offset.Time Period.Time_unit"
        ),
        ["heir|relative to launch|3|week", "trial|relative to launch|3|week"]
    );
    assert_eq!(
        loaded.rows(Effectivity_assignment, "Effective_element Effective_view.Id Effectivity_indication"),
        ["Item_version|wheel view|true", "Next_higher_assembly||false"]
    );
}

#[test]
fn specifications_decide_which_instance_is_a_solution() {
    let loaded = mapped(&format!(
        "{CLASS} #110=CONDITIONAL_CONCEPT_FEATURE('both','',$,#111);
        #111=CONCEPT_FEATURE_RELATIONSHIP_WITH_CONDITION('',$,#113,#114,#112);
        #112=CONCEPT_FEATURE_OPERATOR('and',$);
        #113=PRODUCT_CONCEPT_FEATURE('red','',$); #114=PACKAGE_PRODUCT_CONCEPT_FEATURE('sport','',$);
        #115=EXCLUSIVE_PRODUCT_CONCEPT_FEATURE_CATEGORY('paint',$);
        #116=APPLIED_GROUP_ASSIGNMENT(#115,(#113));
        #117=PRODUCT_CONCEPT_FEATURE_CATEGORY_USAGE(#115,(#100));
        #118=OBJECT_ROLE('mandatory category usage',$); #119=ROLE_ASSOCIATION(#118,#117);
        #120=INCLUSION_PRODUCT_CONCEPT_FEATURE('rule','',$,#121);
        #121=CONCEPT_FEATURE_RELATIONSHIP_WITH_CONDITION('',$,#114,#113,$);
        #130=PRODUCT_CONCEPT_FEATURE_ASSOCIATION('part usage',$,#100,#110);
        #131=PRODUCT_CONCEPT_FEATURE_ASSOCIATION('option',$,#100,#113);
        #132=PRODUCT_CONCEPT_FEATURE_ASSOCIATION('',$,#100,#120);
        #140=EFFECTIVITY('configuration validity'); #141=CONFIGURED_EFFECTIVITY_ASSIGNMENT(#140,(#30));
        #142=OBJECT_ROLE('usage','local'); #143=ROLE_ASSOCIATION(#142,#141);
        #144=CONFIGURED_EFFECTIVITY_CONTEXT_ASSIGNMENT(#141,$,(#130));
        #150=PRODUCT_SPECIFICATION('red cart','',$,#100,$,'',$,(#131));"
    ));
    assert_eq!(
        loaded
            .rows(Specification, "Id Package Category.Id Specification_inclusion.Included_specification.Id"),
        ["red|false|paint|", "sport|true|unknown|red"]
    );
    assert_eq!(
        loaded.rows(
            Product_class,
            "Level_type Class_category_association.Mandatory
            Class_specification_association.Association_type
            Class_inclusion_association.Associated_inclusion.Id"
        ),
        ["family|true|option|rule"]
    );
    assert_eq!(
        loaded.rows(
            Configuration,
            "^.Id Configuration_type Inheritance_type
            Is_solution_for.Associated_condition.Operation
            Is_solution_for.Associated_condition.Operand.Id"
        ),
        ["left|usage|local|and|red,sport"]
    );
    assert_eq!(loaded.rows(Product_specification, "Defining_specification.Id"), ["red"]);
}

#[test]
fn abstract_structures_are_no_parts() {
    let nodes = [
        node(20, "chassis", "conceptual definition"),
        node(21, "roll", "functional definition"),
        node(22, "bought in", "alternative definition"),
        node(23, "light", "design constraint definition"),
    ];
    let loaded = mapped(&format!(
        "{CLASS} {} #110=CONFIGURATION_ITEM('','',$,#100,$); #111=CONFIGURATION_DESIGN(#110,#202);
        #112=NAME_ATTRIBUTE('realization',#111);
        #113=CONFIGURATION_DESIGN(#110,#232); #114=PRODUCT_DEFINITION_USAGE('','functionality',$,#202,#212);
        #115=NAME_ATTRIBUTE('supplier',#222);
        #116=PRODUCT_DEFINITION_RELATIONSHIP('','solution alternative definition',$,#202,#222);
        #117=ORGANIZATION_ROLE('supplier'); #118=APPLIED_ORGANIZATION_ASSIGNMENT(#40,#117,(#222));
        #119=PRODUCT_DEFINITION_RELATIONSHIP('','design constraint association',$,#232,#202);
        #120=PRODUCT_DEFINITION_RELATIONSHIP('','performs',$,#212,#22);",
        nodes.concat()
    ));
    assert_eq!(loaded.rows(Item, "Id"), ["cart", "wheel"]);
    assert_eq!(loaded.rows(Product_identification, "Id"), ["basic"]);
    assert_eq!(
        loaded.rows(
            Class_structure_relationship,
            "Relation_type Related.Id Related.Product_structure_relationship.Related.Id"
        ),
        ["realization|chassis|roll"]
    );
    assert_eq!(loaded.rows(Supplier_solution, "Base_element.Id Supplier.Id"), ["chassis|works"]);
    assert_eq!(
        loaded.rows(Design_constraint_association, "^.Id Is_based_on.Version_id Is_based_on.Is_valid_for.Id"),
        ["chassis|1|carts"]
    );
    assert_eq!(loaded.rows(Item_function_association, "^.Id Associated_function.Id"), ["wheel view|roll"]);
}

#[test]
fn physical_instances_realize_a_design_and_are_tested() {
    let loaded = mapped(&format!(
        "{} {} #100=PRODUCT_DEFINITION_RELATIONSHIP('','physical realization',$,#12,#202);
        #101=PRODUCT_DEFINITION_CONTEXT('part occurrence',#1,''); #102=PRODUCT_DEFINITION('front',$,#21,#101);
        #103=PRODUCT_DEFINITION_RELATIONSHIP('','definition usage',$,#22,#102);
        #104=PRODUCT_DEFINITION_RELATIONSHIP('','physical realization',$,#102,#212);
        #105=ASSEMBLY_COMPONENT_USAGE('','physical occurrence usage',$,#202,#212,$);
        #106=IDENTIFICATION_ROLE('lot context',$); #107=APPLIED_IDENTIFICATION_ASSIGNMENT('L4',#106,(#210));
        #110=PROPERTY_DEFINITION('test result',$,#212); #111=PROPERTY_DEFINITION_REPRESENTATION(#110,#112);
        #112=REPRESENTATION('',(#113),$); #113=DESCRIPTIVE_REPRESENTATION_ITEM('spin','true running');
        #114=EXECUTED_ACTION('spin test',$,$); #115=APPLIED_ACTION_ASSIGNMENT(#114,(#110));
        #116=OBJECT_ROLE('test activity',$); #117=ROLE_ASSOCIATION(#116,#115);",
        node(20, "C-1", "physical occurrence"),
        node(21, "W-7", "physical occurrence")
    ));
    assert_eq!(
        loaded.rows(Physical_instance, "Serial_number Lot_id Is_realization_of.Id"),
        ["C-1||cart view", "W-7|L4|wheel view"]
    );
    assert_eq!(
        loaded.rows(Physical_assembly_relationship, "Physical_component.Serial_number Is_realization_of.Id"),
        ["W-7|front"]
    );
    assert_eq!(
        loaded.rows(
            Physical_instance_test_result,
            "Test_result.^.Value_specification Test_activity.Activity_type"
        ),
        ["true running|spin test"]
    );
}

#[test]
fn effectivities_and_properties_constrain_each_other() {
    let loaded = mapped(
        "#100=DATED_EFFECTIVITY('outer',$,#50); #101=DATED_EFFECTIVITY('inner',$,#51);
        #102=EFFECTIVITY_RELATIONSHIP('constraint',$,#101,#100);
        #110=GENERAL_PROPERTY('','load',$); #111=GENERAL_PROPERTY('','mass',$);
        #112=GENERAL_PROPERTY_RELATIONSHIP('derived',$,#110,#111);",
    );
    let columns = "^.Id Relation_type Related.Id";
    assert_eq!(loaded.rows(Effectivity_relationship, columns), ["outer|constraint|inner"]);
    assert_eq!(loaded.rows(Property_relationship, columns), ["load|derived|mass"]);
}

/// Shapes for two entities, and a relationship (#300) that puts the first 5 mm along x in the second.
fn placed(name: &str, inner: u32, outer: u32) -> String {
    format!(
        "#300=(REPRESENTATION_RELATIONSHIP('{name}',$,#312,#322) SHAPE_REPRESENTATION_RELATIONSHIP()
            REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#301));
        #301=ITEM_DEFINED_TRANSFORMATION('',$,#313,#323);
        #310=PRODUCT_DEFINITION_SHAPE('',$,#{inner}); #311=SHAPE_DEFINITION_REPRESENTATION(#310,#312);
        #312=SHAPE_REPRESENTATION('',(#313),$); #313=AXIS2_PLACEMENT_3D('',#314,$,$);
        #314=CARTESIAN_POINT('',(0.,0.,0.));
        #320=PRODUCT_DEFINITION_SHAPE('',$,#{outer}); #321=SHAPE_DEFINITION_REPRESENTATION(#320,#322);
        #322=SHAPE_REPRESENTATION('',(#323),$); #323=AXIS2_PLACEMENT_3D('',#324,$,$);
        #324=CARTESIAN_POINT('',(5.,0.,0.));"
    )
}

#[test]
fn instances_components_and_related_parts_have_placements() {
    let nodes = node(20, "chassis", "conceptual definition") + &node(21, "axle", "conceptual definition");
    let columns = "^.Id Reference_product_component.Id Placement.Model_placement.Local_origin.Coordinates";
    let instance = mapped(&(placed("instance placement", 30, 202) + &nodes));
    assert_eq!(instance.rows(Instance_placement, columns), ["left|chassis|5,0,0"]);
    let component = mapped(&(placed("component placement", 212, 202) + &nodes));
    assert_eq!(component.rows(Component_placement, columns), ["axle|chassis|5,0,0"]);

    let related = mapped(&format!(
        "{} #100=PRODUCT_DEFINITION_RELATIONSHIP('','geometrical relationship',$,#22,#12);
        #101=PRODUCT_DEFINITION_SHAPE('',$,#100); #102=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#300,#101);",
        placed("", 12, 22)
    ));
    let origin = "Definition_placement.Model_placement.Local_origin.Coordinates";
    assert_eq!(related.rows(Geometrical_relationship, origin), ["5,0,0"]);
}
