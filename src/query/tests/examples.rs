//! Each named query on the pump. The first case of a query is its example on the reference page.

use super::pump;

const PUMP_A: &str = "Item_query Id=P-100 > Item_version_query Id=A";
const DEFINITIONS: &str = "Item_version_query > Design_discipline_item_definition_query";
const BOOK: &str = "Document_query Document_id=D-1 > Document_version_query > Document_representation_query";

/// A chain of queries, and the labels that its last query adds to the reply.
#[rustfmt::skip]
const CASES: &[(&str, &str)] = &[
    ("Item_query Id=P-100 > Alias_identification_query", "buyer alias"),
    ("Complex_product_query Id=drive > Alternative_solution_query", "motor"),
    ("Application_context_query Application_domain=mechanical design", "design"),
    ("Application_context_query Life_cycle_stage=manufacturing", "study"),
    ("{PUMP_A} > Approval_query Level=release", "maker buyer person lead june signed approved release"),
    ("{PUMP_A} > Approval_query Level=check", ""),
    ("Approval_query Level=release > Approval_relationship_query Relation_type=dependency",
        "march check needs_check rotor rotor_1"),
    ("Approval_query Level=release > Approval_relationship_query Relation_type=sequence", ""),
    ("Item_query Id=R-200 > {DEFINITIONS} > Assembly_structure_query n=-1",
        "blade blade_1 blade_def six the_blades has_blades"),
    ("{PUMP_A} > Design_discipline_item_definition_query > Assembly_structure_query",
        "mm rotor rotor_1 rotor_def space pump_model rotor_model origin up shift placement the_rotor has_rotor"),
    ("{PUMP_A} > Associated_date_time_query Role=creation", "march created"),
    ("{PUMP_A} > Associated_date_time_query Role=update", "maker person lead june signed updated"),
    ("Item_query Id=P-100 > Associated_document_query Role=description", "manual manual_1 describes"),
    ("Item_query Id=P-100 > Associated_document_query Role=mandatory", ""),
    ("{BOOK} > Associated_file_query", "pdf archive shelf file"),
    ("Item_query Id=P-100 > Associated_organization_query Role=id owner", "street maker owns"),
    ("Item_query Name=Blade > Associated_organization_query", "street maker person lead lead_owns"),
    ("Item_query Name=Blade > {DEFINITIONS} > Associated_property_query Value_name=temperature limit",
        "celsius buyer temperature warm warm_is warm_blade"),
    ("Item_query Name=Blade > {DEFINITIONS} > Associated_property_query",
        "mm celsius buyer temperature warm warm_is warm_blade blade_shape extent x_range box box_is blade_box steel"),
    ("Product_class_query Id=PC-1 > Class_structure_query Relation_type=realization", "study drive has_drive"),
    ("Product_class_query > Class_structure_query Relation_type=functionality", ""),
    ("Complex_product_query Id=drive; Version_id=1", "study drive"),
    ("Complex_product_query Id=drive; Version_id=2", ""),
    ("Complex_product_query Id=motor > Configuration_query Configuration_type=usage; Inheritance_type=local",
        "family power mains offers if_mains"),
    ("Configuration_query Configuration_type=design", ""),
    ("Configuration_query Inheritance_type=inherited", ""),
    ("{PUMP_A} > Design_discipline_item_definition_query Application_domain=mechanical design", "design pump_def"),
    ("{PUMP_A} > Design_discipline_item_definition_query Life_cycle_stage=manufacturing", "design study pump_study"),
    ("{PUMP_A} > Design_discipline_item_definition_query Id=design; Id_scope=maker.example", "design pump_def"),
    ("Document_query Document_id=D-1 > Document_classification_query Classification_name=manual", "manuals"),
    ("Document_classification_query Classification_name=drawing", ""),
    ("{BOOK} > Document_property_query", "english content archive"),
    ("Document_query Document_id=D-*; Document_id_scope=maker.example", "manual manual_1"),
    ("Document_query Name=Data sheet; Name_language=de", "sheet sheet_1"),
    ("Document_query Document_id=D-1 > Document_version_query > Document_representation_query Id=book", "book"),
    ("Document_representation_query Id_scope=maker.example", "manual manual_1 book"),
    ("{BOOK} > Document_structure_query Relation_type=decomposition", "sheet sheet_1 page has_page"),
    ("{BOOK} > Document_structure_query Relation_type=copy", ""),
    ("Document_query Name=Manual > Document_version_query Id=1", ""),
    ("Document_version_query Id=1; Id_scope=maker.example", "manual manual_1"),
    ("Product_class_query Id=PC-1 > Effectivity_assignment_query Role=actual", "buyer march season sold"),
    ("Effectivity_assignment_query Role=planned", "pump_names pump pump_B redesign done after_done B_valid"),
    ("Effectivity_query Effectifity_context=sales", "buyer march season"),
    ("Effectivity_query effectivity_context=sales; version_id=2", "buyer march season"),
    ("Effectivity_query Id=E-*; Id_scope=buyer.example", "buyer march season"),
    ("Effectivity_query Id=E-1; Version_id=1", ""),
    ("Item_query Id=R-200 > Item_classification_query Classification_name=assembly", "assemblies"),
    ("Item_query Name=Blade > Item_classification_query", "parts"),
    ("Item_query Name=Pumpe; Name_language=de", "pump_names pump pump_B"),
    ("{PUMP_A} > Item_relationship_query Relation_type=sequence", "pump_B A_to_B why_B"),
    ("{PUMP_A} > Item_relationship_query Relation_type=derivation", ""),
    ("Item_query Name=Blade > {DEFINITIONS} > Item_use_query", "rotor rotor_1 rotor_def six the_blades has_blades"),
    (PUMP_A, "pump_A"),
    ("Object_by_uid_query uid={rotor_def}", "design rotor rotor_1 rotor_def"),
    ("Objects_by_uids_query uid={street}; uid={mm}", "mm street"),
    ("Organization_query Organization_name=Pump*", "street maker"),
    ("Organization_query Organization_type=authority", "buyer"),
    ("Organization_query Id=buyer.example; Id_scope=buyer.example", "buyer"),
    ("Product_class_query Name=Garden*", "family"),
    ("Product_class_query Id=PC-2", ""),
    ("Complex_product_query Id=motor > Product_structure_query Relation_type=realization",
        "design rotor rotor_1 rotor_def the_rotor uses_rotor"),
    ("Product_structure_query Relation_type=decomposition", ""),
    ("Item_query Name=Blade > {DEFINITIONS} > Simple_property_query Value_name=finish", "finish"),
    ("Simple_property_value_query Value_name=colour", ""),
    ("Work_request_query Status=issued",
        "maker person lead june signed request method solution"),
    ("Work_request_query Id=WR-1; Request_type=issue", ""),
    ("Work_order_query Id=WO-1; Work_order_type=design change",
        "maker buyer person lead june signed approved release redesign order"),
    ("Work_order_query Work_order_type=release", ""),
    ("Activity_query Status=done", "march method redesign"),
    ("Activity_query Id=ACT-*; Activity_type=repair", "method repair"),
    ("Observation_query Id=OBS-*", "maker person lead june signed crack leads_to repair"),
    ("Contract_query Id=C-1", "buyer license license_1 covers"),
    ("Contract_query Id=D-1", ""),
    ("Item_query Id=P-100 > Change_management_query",
        "maker buyer person lead march june signed approved release pump_A request method solution redesign \
         makes_B order done after_done B_valid"),
    // The request for version A leads to its activity and order, and not on to version B.
    ("{PUMP_A} > Change_management_query",
        "maker buyer person lead march june signed approved release request method solution redesign order done \
         after_done"),
    // The rotor's usage counts as the rotor's, but the blade's definition does not.
    ("Item_query Id=R-200 > Change_management_query",
        "design blade blade_1 blade_def six the_blades method repair on_blades"),
    // The item comes as the owner of version 2, but version 1 does not.
    ("Item_query Name=Blade > Item_version_query Id=2 > Change_management_query", ""),
    ("Work_order_query Id=WO-1 > Change_management_query",
        "march pump_names pump pump_B pump_A request method solution makes_B done after_done B_valid"),
    ("Work_request_query Id=WR-1 > Change_management_query",
        "buyer march approved release pump_names pump pump_B pump_A redesign makes_B order done after_done B_valid"),
    ("Activity_query Id=ACT-2 > Change_management_query", "design blade blade_1 blade_def six the_blades on_blades"),
    ("Item_query Id=P-100 > Configured_structure_query Date=2024-03-01; Specification=mains",
        "design mm pump_A pump_def rotor rotor_1 rotor_def blade blade_1 blade_def space pump_model rotor_model origin \
         up shift placement the_rotor has_rotor six the_blades has_blades"),
    ("Observation_query Id=OBS-1 > Change_impact_query",
        "design pump_names pump pump_A pump_def rotor rotor_1 rotor_def blade blade_1 blade_def the_rotor has_rotor \
         six the_blades has_blades manual manual_1 describes"),
    // The container is computed, and names the assembly that it was searched in.
    ("Item_query Id=R-200 > Design_space_query Box=0 0 0 100 100 50", "design rotor_def"),
    ("Item_query Id=R-200 > {DEFINITIONS} > Appearance_query", ""),
];

pub fn cases() -> impl Iterator<Item = (String, &'static str)> {
    CASES.iter().map(|&(text, expected)| {
        let expand = |(index, piece): (usize, &str)| match piece {
            _ if index % 2 == 0 => piece.to_owned(),
            "PUMP_A" => PUMP_A.to_owned(),
            "DEFINITIONS" => DEFINITIONS.to_owned(),
            "BOOK" => BOOK.to_owned(),
            label => pump::uid(label),
        };
        (text.split(['{', '}']).enumerate().map(expand).collect(), expected)
    })
}

#[test]
fn each_query_adds_what_a_client_needs() {
    let outcomes = cases().map(|(text, expected)| (pump::added(&pump::whole(), &text), expected, text));
    let wrong: Vec<_> = outcomes.filter(|(found, expected, _)| found != expected).collect();
    assert!(wrong.is_empty(), "found, expected, query: {wrong:#?}");
}
