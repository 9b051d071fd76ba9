use super::*;

/// A plan (#100) in which the wheel is pressed (#103) and then checked (#106).
const PLAN: &str = "#100=PROCESS_PLAN('Build',$,$); #101=ID_ATTRIBUTE('P1',#100);
    #102=PROCESS_OPERATION('press',$,'joining','Press on'); #103=PRODUCT_DEFINITION_PROCESS('',$,#102,'10');
    #104=ACTION_RELATIONSHIP('process operation occurrence',$,#100,#103);
    #105=PROCESS_OPERATION('check',$,'testing',''); #106=PRODUCT_DEFINITION_PROCESS('',$,#105,'20');
    #107=ACTION_RELATIONSHIP('process operation occurrence',$,#100,#106);";

#[test]
fn a_plan_has_operations_in_sequence_and_is_no_activity() {
    let loaded = mapped(&format!(
        "{PLAN} #110=IDENTIFICATION_ROLE('version',$);
        #111=APPLIED_IDENTIFICATION_ASSIGNMENT('4',#110,(#100));
        #112=PROCESS_PRODUCT_ASSOCIATION('produced output','',#12,#100);
        #113=ACTION_RELATIONSHIP('sequence',$,#103,#106);
        #114=TIME_INTERVAL_ROLE('cycle time',$); #115=APPLIED_TIME_INTERVAL_ASSIGNMENT(#116,#114,(#113));
        #116=TIME_INTERVAL_WITH_BOUNDS('','',$,$,$,#117);
        #117=TIME_MEASURE_WITH_UNIT(TIME_MEASURE(40.),#118); #118=SI_UNIT(*,$,.SECOND.);
        #119=PROCESS_PLAN('Rebuild',$,$); #120=ACTION_RELATIONSHIP('alternative',$,#100,#119);"
    ));
    assert_eq!(
        loaded.rows(
            Process_plan_version,
            "Plan_id Version_id Produced_output.Id Process_plan_relationship.Related.Name"
        ),
        ["P1|4|A|Rebuild"]
    );
    assert_eq!(
        loaded.rows(Process_operation_occurrence, "Id Plan.Name Operation_definition.Process_type"),
        ["10|Build|joining", "20|Build|testing"]
    );
    assert_eq!(
        loaded.rows(
            Process_operation_occurrence_relationship,
            "^.Id Related.Id Cycle_time.Time Cycle_time.Time_unit"
        ),
        ["10|20|40|second"]
    );
    assert_eq!(loaded.rows(Activity, "Id"), [""; 0]);
}

#[test]
fn an_operation_has_inputs_resources_and_properties() {
    let loaded = mapped(&format!(
        "{PLAN} #110=PROCESS_PRODUCT_ASSOCIATION('input','',#30,#103);
        #111=ACTION_RESOURCE('arbor press',$,(#103),$);
        #112=REQUIREMENT_FOR_ACTION_RESOURCE('reference tool','tight fit',$,(#103),(#111));
        #113=ACTION_PROPERTY('force','',#103); #114=ACTION_PROPERTY_REPRESENTATION('','',#113,#115);
        #115=REPRESENTATION('',(#116),$); #116=MEASURE_REPRESENTATION_ITEM('',NUMERIC_MEASURE(900.),$);
        #117=RESOURCE_PROPERTY('stroke','',#112); #118=RESOURCE_PROPERTY_REPRESENTATION('','',#117,#115);"
    ));
    assert_eq!(
        loaded.rows(Process_operation_input_or_output, "^.Id Role Element.Related.Id"),
        ["10|input|left"]
    );
    assert_eq!(
        loaded.rows(Process_operation_resource_assignment, "^.Id Reference_tool Resource_definition.Id"),
        ["10|true|arbor press"]
    );
    assert_eq!(
        loaded.rows(Process_property_association, "^.Definition.Id Described_element"),
        ["force|Process_operation_occurrence", "stroke|Process_operation_resource_assignment"]
    );
}
