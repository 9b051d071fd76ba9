use super::*;
use crate::model::graph::product::ProductStructure;

#[test]
fn a_product_is_a_part_unless_it_is_classed_as_a_document() {
    let loaded = mapped(
        "#100=PRODUCT('sketch','',$,()); #101=PRODUCT_RELATED_PRODUCT_CATEGORY('drawing',$,(#100));
        #102=PRODUCT_CATEGORY('Document',$); #103=PRODUCT_CATEGORY_RELATIONSHIP('',$,#102,#101);
        #110=PRODUCT('lever','',$,()); #111=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#110));
        #112=PRODUCT_DEFINITION_FORMATION('1',$,#110); #113=PRODUCT_DEFINITION('',$,#112,#114);
        #114=PRODUCT_DEFINITION_CONTEXT('functional definition',#1,'');",
    );
    assert_eq!(loaded.rows(Item, "Id"), ["cart", "wheel", "lever"]);
    assert_eq!(loaded.rows(Document, "Document_id"), ["sketch"]);
}

#[test]
fn a_view_has_its_name_type_and_contexts() {
    let loaded = mapped(
        "#100=PRODUCT_DEFINITION_CONTEXT('',#1,'service');
        #101=PRODUCT_DEFINITION_CONTEXT_ASSOCIATION(#22,#100,$);
        #102=NAME_ATTRIBUTE('design assembly',#12); #103=PRODUCT_DEFINITION('spares','Spare wheels',#21,#2);
        #104=PRODUCT_DEFINITION_CONTEXT('collection definition',#1,'');
        #105=PRODUCT_DEFINITION_CONTEXT_ASSOCIATION(#103,#104,$);
        #106=PRODUCT_DEFINITION('raw',$,#21,#2); #107=PRODUCT_DEFINITION_CONTEXT('process state',#1,'');
        #108=PRODUCT_DEFINITION_CONTEXT_ASSOCIATION(#106,#107,$);
        #109=PRODUCT_DEFINITION_RELATIONSHIP('','process state to related item',$,#22,#106);",
    );
    assert_eq!(
        loaded.rows(
            Design_discipline_item_definition,
            "type Name Assembly_type Additional_context.Life_cycle_stage Related_item_definition.Id"
        ),
        [
            "Assembly_definition|design assembly|design assembly||",
            "Design_discipline_item_definition|||service|",
            "Collection_definition|Spare wheels|||",
            "Process_state||||wheel view"
        ]
    );
}

#[test]
fn usages_keep_their_quantities_and_names() {
    let loaded = mapped(
        "#100=(ASSEMBLY_COMPONENT_USAGE('W2') NEXT_ASSEMBLY_USAGE_OCCURRENCE() PRODUCT_DEFINITION_USAGE()
            PRODUCT_DEFINITION_RELATIONSHIP('rear','14','Rear wheels',#12,#22)
            QUANTIFIED_ASSEMBLY_COMPONENT_USAGE(#101));
        #101=MEASURE_WITH_UNIT(COUNT_MEASURE(2),#102); #102=CONTEXT_DEPENDENT_UNIT($,'each');
        #103=PROMISSORY_USAGE_OCCURRENCE('spare','Spare',$,#12,#22,$);",
    );
    assert_eq!(
        loaded.rows(
            Assembly_component_relationship,
            "type Related.Id Related.Description Related.Simple_property_value.Value_specification"
        ),
        [
            "Next_higher_assembly|left||",
            "Next_higher_assembly|rear|Rear wheels|14,W2",
            "Assembly_component_relationship|spare|Spare|"
        ]
    );
    let cart = loaded.data.of_type(Assembly_definition).next().unwrap();
    let quantities: Vec<_> = loaded.data.usages(cart).map(|usage| loaded.data.quantity(usage)).collect();
    assert_eq!(quantities, [(1.0, None), (2.0, Some("each")), (1.0, None)]);
}

#[test]
fn a_specified_usage_names_a_path_and_adds_no_structure() {
    let loaded = mapped(
        "#100=PRODUCT('train','',$,()); #101=PRODUCT_DEFINITION_FORMATION('1',$,#100);
        #102=PRODUCT_DEFINITION('t',$,#101,#2);
        #103=SPECIFIED_HIGHER_USAGE_OCCURRENCE('first left','',$,#102,#22,$,#104,#30);
        #104=NEXT_ASSEMBLY_USAGE_OCCURRENCE('first','',$,#102,#12,$);",
    );
    assert_eq!(
        loaded.rows(Specified_instance, "Assembly_context.Id Upper_usage.Id Related_instance.Id"),
        ["t|first|left"]
    );
    assert_eq!(loaded.data.ids().filter(|&id| loaded.data.is_usage(id)).count(), 2);
}

#[test]
fn an_occurrence_that_is_stated_apart_is_the_instance_of_its_usage() {
    let loaded = mapped(
        "#100=PRODUCT_DEFINITION_CONTEXT('part occurrence',#1,'');
        #101=PRODUCT_DEFINITION('old',$,#21,#100);
        #102=PRODUCT_DEFINITION_RELATIONSHIP('','definition usage',$,#22,#101);
        #103=PRODUCT_DEFINITION_OCCURRENCE_RELATIONSHIP('',$,#101,#30);
        #110=PRODUCT_DEFINITION('new',$,#21,#100);
        #111=PRODUCT_DEFINITION_RELATIONSHIP('','definition usage',$,#22,#110);
        #112=NAME_ATTRIBUTE('selected instance',#110);
        #113=PROPERTY_DEFINITION('occurrence selection',$,#110);
        #114=PROPERTY_DEFINITION_REPRESENTATION(#113,#115);
        #115=REPRESENTATION('selection criteria',(#116,#117),$);
        #116=DESCRIPTIVE_REPRESENTATION_ITEM('selection control','by weight');
        #117=MEASURE_REPRESENTATION_ITEM('selection quantity',COUNT_MEASURE(3),$);
        #120=PRODUCT_DEFINITION_SUBSTITUTE('lighter',#30,#110);
        #121=PRODUCT_DEFINITION_RELATIONSHIP('','collection membership',$,#12,#110);
        #130=PRODUCT_DEFINITION_OCCURRENCE('front','',$,#22,$);
        #131=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#12,#130,$);",
    );
    assert_eq!(
        loaded.rows(Next_higher_assembly, "Related.Id Related.^.Id"),
        ["old|wheel view", "front|wheel view"]
    );
    assert_eq!(
        loaded.rows(Selected_instance, "Selection_control Selected_quantity.Value_component"),
        ["by weight|3"]
    );
    assert_eq!(
        loaded.rows(Replaced_usage_relationship, "^.Id Related.Id Usage_context"),
        ["old|new|Next_higher_assembly"]
    );
    assert_eq!(loaded.rows(Collected_item_association, "Related.Id"), ["new"]);
}

#[test]
fn parts_are_related_in_many_ways() {
    let loaded = mapped(
        "#100=PRODUCT('tyre','',$,()); #101=ALTERNATE_PRODUCT_RELATIONSHIP('',$,#100,#20,'any use');
        #102=PRODUCT_DEFINITION_FORMATION('C',$,#20);
        #103=PRODUCT_DEFINITION_FORMATION_RELATIONSHIP('','change','wider',#21,#102);
        #104=SUPPLIED_PART_RELATIONSHIP('','',$,#12,#22);
        #105=MAKE_FROM_USAGE_OPTION('','',$,#12,#22,1,'cheapest',#106);
        #106=MEASURE_WITH_UNIT(COUNT_MEASURE(2),$);
        #107=PRODUCT_DEFINITION_RELATIONSHIP('','tool part relationship','press',#12,#22);
        #108=PRODUCT_DEFINITION_RELATIONSHIP('','mirror',$,#12,#22);
        #109=NEXT_ASSEMBLY_USAGE_OCCURRENCE('right','',$,#12,#22,$);
        #110=ASSEMBLY_COMPONENT_USAGE_SUBSTITUTE('',$,#30,#109);",
    );
    assert_eq!(
        loaded.rows(Item_version_relationship, "^.Id Relation_type Related.^.Id Change.Description"),
        ["B|change|wheel|wider", "A|supplied item|wheel|", "B|alternate|tyre|", "C|alternate|tyre|"]
    );
    assert_eq!(
        loaded.rows(Item_definition_relationship, "type Relation_type Used_technology_description"),
        [
            "Make_from_relationship||",
            "Tool_part_relationship||press",
            "General_item_definition_relationship|mirror|"
        ]
    );
    assert_eq!(
        loaded.rows(Item_property_association, "Described_element ^.^.Value_component"),
        ["Make_from_relationship|2"]
    );
    assert_eq!(
        loaded.rows(Item_instance_relationship, "^.Id Relation_type Related.Id"),
        ["left|substitute|right"]
    );
}

#[test]
fn texts_keep_their_language_and_translations() {
    let Loaded { data, .. } = mapped(
        "#100=LANGUAGE('en','GB'); #101=LANGUAGE('de',$); #102=CLASSIFICATION_ROLE('primary',$);
        #103=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#100,'name',#102,(#20));
        #104=MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('name','Rad',$,(#20));
        #105=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#101,'attribute_value',$,(#104));
        #106=MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('name','Roue',$,(#20));",
    );
    let wheel = data.of_type(Item).last().unwrap();
    assert_eq!(data.text(wheel, Item::Name_language), Some("en-GB"));
    let translations = data.target(wheel, Item::Name_translations).unwrap();
    let texts = |role| data.values(translations, role).filter_map(Value::as_text).collect::<Vec<_>>();
    assert_eq!(texts(Translations::Translation), ["Rad", "Roue"]);
    assert_eq!(texts(Translations::Translation_language), ["de", "und"]);
}
