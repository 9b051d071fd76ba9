use super::*;

const MANUAL: &str = "
    #100=PRODUCT('manual','Manual',$,()); #101=PRODUCT_DEFINITION_FORMATION('3',$,#100);
    #102=PRODUCT_DEFINITION_CONTEXT('digital document definition',#1,'');
    #103=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('print',$,#101,#102,(#104));
    #104=DOCUMENT_FILE('f1','',$,#105,'',$); #105=DOCUMENT_TYPE('text');
    #106=DOCUMENT('','',$,#105); #107=DOCUMENT_PRODUCT_EQUIVALENCE('equivalence',$,#106,#101);";

#[test]
fn documents_are_assigned_whole_or_in_part() {
    let loaded = mapped(&format!(
        "{MANUAL} #110=APPLIED_DOCUMENT_REFERENCE(#106,'',(#12,#30)); #111=OBJECT_ROLE('mandatory',$);
        #112=ROLE_ASSOCIATION(#111,#110);
        #113=DOCUMENT_USAGE_CONSTRAINT(#104,'page','7'); #114=DOCUMENT_USAGE_ROLE('informative',$);
        #115=APPLIED_DOCUMENT_USAGE_CONSTRAINT_ASSIGNMENT(#113,#114,(#21));
        #116=DOCUMENT('S-9','Paint',$,#117); #117=DOCUMENT_TYPE('process_specification');
        #118=CC_DESIGN_SPECIFICATION_REFERENCE(#116,'',(#22));"
    ));
    assert_eq!(loaded.rows(Digital_document, "^.^.Document_id ^.Id File.File_id"), ["manual|3|f1"]);
    assert_eq!(
        loaded.rows(Document_assignment, "^ Role Assigned_document Document_portion"),
        [
            "Assembly_definition|mandatory|Document_version|",
            "Next_higher_assembly|mandatory|Document_version|",
            "Design_discipline_item_definition||Document|",
            "Item_version|informative|Digital_file|page: 7"
        ]
    );
    assert_eq!(
        loaded.rows(Specific_document_classification, "Classification_name Associated_document.Document_id"),
        ["process_specification|S-9"]
    );
}

#[test]
fn the_importer_learns_where_a_file_is_and_what_it_holds() {
    for (id, folder, path, holds_the_wheel) in [
        ("wheel.stp", "", "wheel.stp", true),
        ("", "wheel.STEP", "wheel.STEP", true),
        ("wheel.stp", "parts/", "parts/wheel.stp", true),
        ("wheel.stp", "D:/vault", "wheel.stp", true),
        ("wheel.pdf", "", "wheel.pdf", false),
    ] {
        let loaded = mapped(&format!(
            "{MANUAL} #110=APPLIED_DOCUMENT_REFERENCE(#106,'',(#22));
            #111=EXTERNAL_SOURCE(IDENTIFIER('{folder}'));
            #112=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('{id}',$,#111,(#104));"
        ));
        let [reference] = &loaded.notes.files[..] else { panic!("{:?}", loaded.notes.files) };
        let view = reference
            .definition
            .and_then(|view| loaded.data.text(view, Design_discipline_item_definition::Id));
        assert_eq!((&*reference.path, view), (path, holds_the_wheel.then_some("wheel view")));
        assert_eq!(loaded.rows(Digital_file, "External_id_and_location.^.Location_name"), [folder]);
    }
}

#[test]
fn document_properties_fill_their_roles_and_the_rest_stay_values() {
    let loaded = mapped(&format!(
        "{MANUAL} #110=PROPERTY_DEFINITION('document property',$,#103);
        #111=PROPERTY_DEFINITION_REPRESENTATION(#110,#112);
        #112=REPRESENTATION('document content',(#113,#114),$);
        #113=DESCRIPTIVE_REPRESENTATION_ITEM('detail level','rough');
        #114=DESCRIPTIVE_REPRESENTATION_ITEM('real world scale','1:50');
        #115=LANGUAGE('fr',$); #116=LANGUAGE_ASSIGNMENT(#115,$,(#112));
        #120=PROPERTY_DEFINITION_REPRESENTATION(#110,#121); #121=REPRESENTATION('document size',(#122),$);
        #122=MEASURE_REPRESENTATION_ITEM('page count',COUNT_MEASURE(12),$);
        #130=PROPERTY_DEFINITION_REPRESENTATION(#110,#131); #131=REPRESENTATION('document format',(#132),$);
        #132=(DESCRIPTIVE_REPRESENTATION_ITEM('A4') GEOMETRIC_REPRESENTATION_ITEM()
            PLANAR_EXTENT(210.,297.) REPRESENTATION_ITEM('size format'));"
    ));
    assert_eq!(
        loaded.rows(
            Digital_document,
            "Content.Detail_level Content.Languages.Language_code Size.Page_count.Value_component"
        ),
        ["rough|fr|12"]
    );
    assert_eq!(loaded.rows(Named_size, "Size Height.Value_component"), ["A4|297"]);
    assert_eq!(
        loaded.rows(Item_property_association, "Described_element ^.^.Value_specification"),
        ["Digital_document|1:50"]
    );
}

#[test]
fn certifications_and_drawings_are_documents() {
    let loaded = mapped(
        "#100=PRODUCT_DEFINITION_FORMATION_RELATIONSHIP('','supplied item',$,#11,#21);
        #101=CERTIFICATION_TYPE('supplier'); #102=CERTIFICATION('grade 1','',#101);
        #103=APPLIED_CERTIFICATION_ASSIGNMENT(#102,(#100));
        #110=DRAWING_DEFINITION('D-4',$); #111=DRAWING_REVISION('b',#110,$);
        #112=DRAUGHTING_TITLE((#111),'en','Cart, side view'); #113=APPLIED_PRESENTED_ITEM((#12));
        #114=PRESENTED_ITEM_REPRESENTATION(#111,#113);",
    );
    assert_eq!(
        loaded.rows(Specific_document_classification, "Classification_name Associated_document.Name"),
        ["certification|grade 1", "supplier|grade 1", "drawing|Cart, side view"]
    );
    assert_eq!(
        loaded.rows(Document_assignment, "^.Id Role Assigned_document"),
        ["B|certification|Document", "cart view|drawing|Document_version"]
    );
}
