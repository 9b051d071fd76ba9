use super::*;

const CHANGE: &str = "
    #100=VERSIONED_ACTION_REQUEST('R1','2','cost reduction','Too dear');
    #101=ACTION_METHOD('cast it',$,'a new mould','internal');
    #102=ACTION_DIRECTIVE('O1','design change','casting pays','Go ahead',(#100));
    #103=DIRECTED_ACTION('work definition',$,#101,#102);";

#[test]
fn a_change_runs_from_request_to_affected_versions() {
    let loaded = mapped(&format!(
        "{CHANGE} #104=ACTION_REQUEST_STATUS('issued',#100); #105=ACTION_STATUS('in-work',#103);
        #106=APPLIED_ACTION_REQUEST_ASSIGNMENT(#100,(#21,#30)); #107=ID_ATTRIBUTE('A1',#103);
        #108=APPLIED_ACTION_ASSIGNMENT(#103,(#21)); #109=OBJECT_ROLE('input',$);
        #110=ROLE_ASSOCIATION(#109,#108);
        #111=APPLIED_ACTION_ASSIGNMENT(#103,(#11,#12));
        #112=ACTION_REQUEST_SOLUTION(#101,#100); #113=NAME_ATTRIBUTE('non-recommended method',#112);
        #114=EXECUTED_ACTION('test',$,#101); #115=ACTION_RELATIONSHIP('decomposition',$,#103,#114);"
    ));
    assert_eq!(
        loaded.rows(Work_request, "Id Version_id Request_type Status Scope"),
        ["R1|2|cost reduction|issued|Item_version,Next_higher_assembly"]
    );
    assert_eq!(
        loaded.rows(Work_order, "Id Work_order_type Description Is_controlling.Id"),
        ["O1|design change|Go ahead|A1"]
    );
    assert_eq!(
        loaded.rows(
            Activity,
            "Status Internal Resolved_request.Id Activity_relationship.Related.Activity_type"
        ),
        ["in-work|true|R1|test", "|true||"]
    );
    assert_eq!(loaded.rows(Activity_element, "Role Element.Id"), ["input|B", "output|A", "output|cart view"]);
    assert_eq!(
        loaded.rows(Activity_method_assignment, "^.Name Relation_type"),
        ["cast it|non-recommended method"]
    );
}

#[test]
fn ap203_approves_dates_and_staffs_a_change_through_its_assignments() {
    let loaded = mapped(&format!(
        "{CHANGE} #104=CHANGE_REQUEST(#100,(#11)); #105=START_REQUEST(#100,(#21));
        #106=CHANGE(#103,(#11)); #107=START_WORK(#103,(#21));
        #108=APPROVAL_STATUS('approved'); #109=APPROVAL(#108,''); #110=CC_DESIGN_APPROVAL(#109,(#104,#106));
        #111=PERSON_AND_ORGANIZATION_ROLE('initiator');
        #112=CC_DESIGN_PERSON_AND_ORGANIZATION_ASSIGNMENT(#42,#111,(#104));
        #113=DATE_AND_TIME(#50,$); #114=DATE_TIME_ROLE('request_date');
        #115=CC_DESIGN_DATE_AND_TIME_ASSIGNMENT(#113,#114,(#104));"
    ));
    assert_eq!(
        loaded.rows(Work_request, "Scope.Id Requestor.^.^.Person_name Requestor.Actual_date.Date"),
        ["A,B|Design Lead|2024-02-29"]
    );
    assert_eq!(loaded.rows(Approval, "Is_applied_to"), ["Work_request,Activity"]);
    assert_eq!(loaded.rows(Activity_element, "Element.Id"), ["A", "B"]);
}

#[test]
fn an_order_without_activity_keeps_its_requests_and_nobody_is_invented() {
    let loaded =
        mapped("#100=VERSIONED_ACTION_REQUEST('R1','1','',$); #101=ACTION_DIRECTIVE('O1','','','',(#100));");
    assert_eq!(
        loaded.rows(Work_order, "Is_controlling.Id Is_controlling.Resolved_request.Id"),
        ["unknown|R1"]
    );
    assert_eq!(
        loaded.rows(Work_request, "Status Requestor.^.^.Person_name Requestor.Actual_date.Date"),
        ["|unknown|unknown"]
    );
}

#[test]
fn a_delivery_belongs_to_an_affected_element() {
    let loaded = mapped(&format!(
        "{CHANGE} #104=APPLIED_ACTION_ASSIGNMENT(#103,(#21)); #105=ELEMENT_DELIVERY('',$,#101);
        #106=APPLIED_ACTION_ASSIGNMENT(#105,(#104)); #107=ORGANIZATION_ROLE('destination');
        #108=APPLIED_ORGANIZATION_ASSIGNMENT(#40,#107,(#105)); #109=ACTION_PROPERTY('','',#105);
        #110=ACTION_PROPERTY_REPRESENTATION('','',#109,#111);
        #111=REPRESENTATION('delivery quantity',(#112),$);
        #112=MEASURE_REPRESENTATION_ITEM('',COUNT_MEASURE(40.),$);"
    ));
    assert_eq!(
        loaded.rows(Element_delivery, "^.Element.Id Quantity.Value_component Destination.Id"),
        ["B|40|works"]
    );
}

#[test]
fn projects_and_contracts_cover_work_and_parts() {
    let loaded = mapped(&format!(
        "{CHANGE} #110=ORGANIZATIONAL_PROJECT('Light cart',$,(#40));
        #111=APPLIED_ORGANIZATIONAL_PROJECT_ASSIGNMENT(#110,$,(#103,#10));
        #112=DATE_ROLE('actual start'); #113=APPLIED_DATE_ASSIGNMENT(#50,#112,(#110,#103));
        #114=EVENT_OCCURRENCE('','launch',$); #115=EVENT_OCCURRENCE_ROLE('planned end',$);
        #116=APPLIED_EVENT_OCCURRENCE_ASSIGNMENT(#114,#115,(#110));
        #120=CONTRACT_TYPE('fixed price'); #121=CONTRACT('K1','',#120);
        #122=CC_DESIGN_CONTRACT(#121,(#21,#42));"
    ));
    assert_eq!(
        loaded.rows(
            Project,
            "Id Is_applied_to.Id Actual_start_date.Date Planned_end_date.Event_type
            Work_program.Actual_start_date.Date"
        ),
        ["Light cart|cart|2024-02-29|launch|2024-02-29"]
    );
    assert_eq!(loaded.rows(Document_assignment, "^.Id Assigned_document.Contract_type"), ["B|fixed price"]);
    assert_eq!(loaded.rows(Contract_assignment, "Is_applied_to"), ["Person_in_organization"]);
}
