use super::*;

#[test]
fn people_and_organizations_have_addresses_and_roles() {
    let loaded = mapped(
        "#100=ORGANIZATION_ROLE('ID_owner'); #101=APPLIED_ORGANIZATION_ASSIGNMENT(#40,#100,(#10,#20));
        #102=PERSON_AND_ORGANIZATION_ROLE('creator');
        #103=APPLIED_PERSON_AND_ORGANIZATION_ASSIGNMENT(#42,#102,(#11));
        #104=DATE_ROLE('actual'); #105=APPLIED_DATE_ASSIGNMENT(#50,#104,(#103));
        #106=NAME_ATTRIBUTE('employee',#42);
        #107=ORGANIZATIONAL_ADDRESS($,$,$,$,'Harbour',$,$,$,$,$,$,$,(#40),'visitor address');
        #108=PERSONAL_ADDRESS('room 4',$,$,$,$,$,$,$,$,$,$,$,(#41),$);",
    );
    assert_eq!(
        loaded.rows(Person_organization_assignment, "^.Visitor_address.Town Role Is_applied_to.Id"),
        ["Harbour|id owner|cart,wheel"]
    );
    assert_eq!(
        loaded.rows(Date_and_person_assignment, "^.Actual_date.Date ^.^.Id ^.^.Role Role Is_applied_to.Id"),
        ["2024-02-29|p1|employee|creator|A"]
    );
    assert_eq!(
        loaded.rows(Person, "Person_name Preferred_business_address.Internal_location"),
        ["Design Lead|room 4"]
    );
}

#[test]
fn dates_read_as_iso_8601_and_none_is_invented() {
    for (date, time, expected, warnings) in [
        ("CALENDAR_DATE(2023,5,11)", "9,5,7.9,#104", "2023-11-05|09:05:07-03:30", 0),
        ("CALENDAR_DATE(121,5,11)", "9,$,$,#105", "2021-11-05|09:00:00Z", 0),
        ("ORDINAL_DATE(2023,60)", "9,$,$,$", "2023-03-01|09:00:00", 0),
        ("WEEK_OF_YEAR_AND_DAY_DATE(2023,1,2)", "25,$,$,$", "2023-01-03|", 1),
        ("CALENDAR_DATE(0,1,1)", "0,0,0.,#105", "unknown|", 0),
        ("CALENDAR_DATE(2023,29,2)", "0,0,0.,#105", "unknown|", 1),
    ] {
        let loaded = with_cart(&format!(
            "#100={date}; #101=LOCAL_TIME({time}); #102=DATE_AND_TIME(#100,#101);
            #103=APPLIED_DATE_AND_TIME_ASSIGNMENT(#102,$,(#11));
            #104=COORDINATED_UNIVERSAL_TIME_OFFSET(3,30,.BEHIND.);
            #105=COORDINATED_UNIVERSAL_TIME_OFFSET(0,$,.EXACT.);"
        ));
        assert_eq!(loaded.rows(Date_time_assignment, "^.Date ^.Time"), [expected]);
        assert_eq!(loaded.warnings().len(), warnings, "{date}");
    }
}

#[test]
fn an_approval_cycle_keeps_each_signature() {
    let loaded = mapped(
        "#100=APPROVAL_STATUS('approved'); #101=APPROVAL(#100,'release');
        #102=APPLIED_APPROVAL_ASSIGNMENT(#101,(#11));
        #103=APPROVAL_DATE_TIME(#51,#101); #104=APPROVAL_PERSON_ORGANIZATION(#42,#101,$);
        #105=APPROVAL_PERSON_ORGANIZATION(#40,#101,$);
        #106=DATE_ROLE('sign off'); #107=APPLIED_DATE_ASSIGNMENT(#50,#106,(#104));
        #110=APPROVAL(#100,'stress'); #111=APPROVAL_RELATIONSHIP('decomposition',$,#101,#110);
        #112=APPROVAL_DATE_TIME(#50,#110); #113=APPROVAL_PERSON_ORGANIZATION(#40,#110,$);",
    );
    assert_eq!(
        loaded.rows(
            Approval,
            "Level Is_applied_to.Id Actual_date.Date Is_approved_by.Actual_date.Date
            Approval_relationship.Related.Level"
        ),
        ["release|A|2025-12-31|2024-02-29,unknown|stress", "stress|A|2024-02-29|2024-02-29|"]
    );
}

#[test]
fn a_target_that_the_model_cannot_name_costs_only_itself() {
    let loaded = with_cart(
        "#100=APPROVAL_STATUS('approved'); #101=APPROVAL(#100,'');
        #102=APPLIED_APPROVAL_ASSIGNMENT(#101,(#10,#11,#1));",
    );
    assert_eq!(loaded.rows(Approval, "Is_applied_to.Id"), ["A"]);
    assert_eq!(
        loaded.warnings(),
        [
            "APPLIED_APPROVAL_ASSIGNMENT #102 is not applied to APPLICATION_CONTEXT #1, \
             which has no object in the model",
            "APPLIED_APPROVAL_ASSIGNMENT #102 is not applied to its Item: the model has no place for that"
        ]
    );
}
