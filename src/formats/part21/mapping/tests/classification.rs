use super::*;

#[test]
fn categories_of_one_name_are_one_and_cycles_end() {
    let loaded = mapped(
        "#100=PRODUCT_RELATED_PRODUCT_CATEGORY('detail',$,(#10));
        #101=PRODUCT_TYPE('detail','one piece',(#20));
        #102=PRODUCT_CATEGORY('part',$); #103=PRODUCT_CATEGORY_RELATIONSHIP('',$,#102,#100);
        #104=PRODUCT_CATEGORY_RELATIONSHIP('',$,#102,#101); #105=PRODUCT_CATEGORY('','');
        #106=PRODUCT_CATEGORY('stock',$);
        #107=PRODUCT_CATEGORY_RELATIONSHIP('',$,#106,#102);
        #108=PRODUCT_CATEGORY_RELATIONSHIP('',$,#102,#106);",
    );
    assert_eq!(
        loaded.rows(
            Specific_item_classification,
            "Classification_name Description Associated_item.Id
            Specific_item_classification_hierarchy.Sub_classification.Classification_name"
        ),
        ["detail|one piece|cart,wheel|", "part||cart,wheel|detail,stock", "stock||cart,wheel|part"]
    );
}

#[test]
fn classes_have_systems_hierarchies_and_attributes() {
    let loaded = mapped(
        "#100=CLASS_SYSTEM('catalogue',$); #101=CHARACTERIZED_CLASS('',$,'round','Round parts');
        #102=EXTERNALLY_DEFINED_CLASS('rolling',$,IDENTIFIER('23-07'),#103);
        #103=EXTERNAL_SOURCE(IDENTIFIER('library'));
        #104=GROUP_RELATIONSHIP('class hierarchy',$,#101,#102);
        #105=CLASSIFICATION_ROLE('class system membership',$);
        #106=APPLIED_CLASSIFICATION_ASSIGNMENT(#100,#105,(#101));
        #107=CLASSIFICATION_ROLE('definitional','by shape');
        #108=APPLIED_CLASSIFICATION_ASSIGNMENT(#102,#107,(#20));
        #109=PROPERTY_DEFINITION('size',$,#101); #110=PROPERTY_DEFINITION_REPRESENTATION(#109,#111);
        #111=REPRESENTATION('',(#112),$); #112=DESCRIPTIVE_REPRESENTATION_ITEM('','small');",
    );
    assert_eq!(
        loaded.rows(
            General_classification,
            "Id Used_classification_system.Id
            Classification_source.External_id General_classification_hierarchy.Sub_classification.Id"
        ),
        ["round|catalogue||rolling", "rolling||23-07|"]
    );
    assert_eq!(
        loaded.rows(Classification_association, "Role Definitional Classified_element.Id"),
        ["by shape|true|wheel"]
    );
    assert_eq!(
        loaded.rows(
            Classification_attribute,
            "Id Associated_classification.Id Allowed_value.^.Value_specification"
        ),
        ["size|round|small"]
    );
}

#[test]
fn security_and_source_are_classes() {
    let loaded = mapped(
        "#100=SECURITY_CLASSIFICATION_LEVEL('secret'); #101=SECURITY_CLASSIFICATION('','',#100);
        #102=CC_DESIGN_SECURITY_CLASSIFICATION(#101,(#11,#30));
        #103=PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE('C',$,#20,.BOUGHT.);",
    );
    assert_eq!(
        loaded.rows(Classification_association, "^.Used_classification_system.Id ^.Id Classified_element.Id"),
        ["source|bought|C", "security classification|secret|A", "security classification|secret|left"]
    );
}

#[test]
fn an_alias_of_several_items_has_its_scope_and_version_on_each() {
    let loaded = mapped(
        "#100=IDENTIFICATION_ROLE('version',$); #101=APPLIED_IDENTIFICATION_ASSIGNMENT('2',#100,(#103));
        #102=IDENTIFICATION_ROLE('alias',$); #103=APPLIED_IDENTIFICATION_ASSIGNMENT('X',#102,(#10,#21));
        #104=ORGANIZATION_ROLE('alias_scope'); #105=APPLIED_ORGANIZATION_ASSIGNMENT(#40,#104,(#103));
        #106=IDENTIFICATION_ROLE('stock number',$); #107=APPLIED_IDENTIFICATION_ASSIGNMENT('77',#106,(#20));",
    );
    assert_eq!(
        loaded.rows(Alias_identification, "^.Id Alias_id Alias_version_id Alias_scope.Id Description"),
        ["cart|X|2|works|", "B|X|2|works|", "wheel|77|||stock number"]
    );
}
