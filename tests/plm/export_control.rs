//! Objects that need an export license.

use jiff::{SignedDuration, Timestamp};

use crate::support::editing::{DENIED, NOT_FOUND, digital_file, item};
use crate::support::harness::{Plm, project_path};

const PARTNER: &str = "organization = 'partner.example'";

/// The pump `P-100` and the manual `D-1`, licensed to the partner between two days that count from today.
fn licensed(first_day: i64, last_day: i64) -> String {
    let text = licensed_to_a_person(first_day, last_day);
    let (before, rest) = text.split_once(r#"<ContractAssignment uid="may-read">"#).unwrap();
    before.to_owned() + rest.split_once("</ContractAssignment>").unwrap().1
}

/// The same, where the license is also assigned to the `Licensed engineer` of `pumps.example`.
fn licensed_to_a_person(first_day: i64, last_day: i64) -> String {
    let day = |days| (Timestamp::now() + SignedDuration::from_hours(24 * days)).to_string()[..10].to_owned();
    let fixture = std::fs::read_to_string(project_path("tests/fixtures/ap242/contract.stpx")).unwrap();
    fixture.replace("2025-01-01T", &(day(first_day) + "T")).replace("2027-12-31T", &(day(last_day) + "T"))
}

#[test]
fn only_an_active_and_current_license_of_the_own_organization_shows_an_object() {
    let plm = Plm::new();
    let (admin, server) = (plm.admin(), plm.serve(&[]));
    let cases = [
        ("valid", licensed(-2, 2), true),
        ("expired", licensed(-9, -2), false),
        ("future", licensed(2, 9), false),
        ("inactive", licensed(-2, 2).replace(">active<", ">inactive<"), false),
        ("of-a-kind", licensed(-2, 2).replace(">export license<", ">purchase<"), false),
        ("irrelevant", licensed(-9, -2).replace(">yes<", ">no<"), true),
    ];
    for (project, text, is_shown) in cases {
        plm.write("pump.stpx", text);
        let loader = plm.user(&format!("{project}-loader"), &[&format!("{project}=owner")]);
        plm.remote(&server, &loader, &["import", "pump.stpx"]).ok();
        let partner = server.log_in(&plm.user_with(project, PARTNER, &[&format!("{project}=view")]));
        let all = partner.everything().body;
        assert_eq!([all.contains("P-100"), all.contains("D-1")], [is_shown; 2], "{project}");
    }
    for (name, organization) in [("maker", "organization = 'pumps.example'"), ("stateless", "")] {
        let session = server.log_in(&plm.user_with(name, organization, &["valid=owner"]));
        assert_eq!(session.item_ids(), [""; 0]);
        let source = session.uid("Document_file", "File_id='pump.stpx'");
        session.file_url("download", &source).is_fault(DENIED, "no right to download");
    }
    assert_eq!(server.log_in(&admin).item_ids().len(), 1);
}

#[test]
fn a_license_that_names_people_admits_only_those() {
    let of_the_partner = |text: String| {
        text.replace("Licensed engineer", "engineer").replace(
            r#"<AssociatedOrganization uidRef="maker"/>"#,
            r#"<AssociatedOrganization uidRef="partner"/>"#,
        )
    };
    let assigned = of_the_partner(licensed_to_a_person(-2, 2));
    let authorized = of_the_partner(licensed(-2, 2)).replace(
        r#"<AssignedPersonOrOrganization uidRef="partner"/>"#,
        r#"<AssignedPersonOrOrganization uidRef="lead"/>"#,
    );
    let expired = of_the_partner(licensed_to_a_person(-9, -2));
    let rival = "organization = 'rival.example'";
    for (text, organization, is_admitted) in [
        (&assigned, PARTNER, true),
        (&authorized, PARTNER, true),
        (&assigned, rival, false),
        (&expired, PARTNER, false),
    ] {
        let plm = Plm::new();
        plm.write("pump.stpx", text).ok(&["import", "pump.stpx", "--project", "pump"]);
        let tokens = [("engineer", organization), ("colleague", PARTNER)]
            .map(|(name, organization)| plm.user_with(name, organization, &["pump=view"]));
        let server = plm.serve(&[]);
        let seen = tokens.map(|token| server.log_in(&token).item_ids() == ["P-100"]);
        assert_eq!(seen, [is_admitted, false]);
    }
}

#[test]
fn a_writer_can_neither_license_nor_unmark_what_is_hidden_from_them() {
    let plm = Plm::new();
    plm.write("pump.stpx", licensed(-9, -2)).ok(&["import", "pump.stpx", "--project", "pump"]);
    let (token, server) = (plm.user_with("partner", PARTNER, &["pump=owner"]), plm.serve(&[]));
    let session = server.log_in(&token);
    let end = "//Date_time[Date_time_assignment/Role='end']";
    let date = session.xpath(end).texts("Date").concat();
    for changed in [
        session.read(end).replace(&date, "2999-01-01"),
        session.read("//General_classification[Id='yes']").replace(">yes<", ">no<"),
    ] {
        session.write(&changed).is_fault(DENIED, "widen the user's own rights");
    }
    session.delete(&[&session.uid("Date_time_assignment", "Role='end'")]).is_fault(DENIED, "widen");
    session
        .delete(&[&session.uid("General_classification", "Id='yes'")])
        .is_fault(DENIED, "nothing is deleted");
    plm.write("pump.stpx", licensed(-2, 2));
    plm.remote(&server, &token, &["import", "pump.stpx"]).fails_with("no right to change what was loaded");
    assert_eq!(session.item_ids(), [""; 0]);
}

fn mark(uid: &str) -> String {
    format!(
        "<General_classification uid='class'><Id>Yes</Id><Classification_association uid='mark'>
         <Role>Export licence relevance</Role><Classified_element>{uid}</Classified_element>
         </Classification_association></General_classification>"
    )
}

#[test]
fn a_mark_needs_the_right_to_write_and_hides_the_files_of_a_document() {
    let plm = Plm::new();
    let document = "<Document uid='manual'><Name>Manual</Name><Document_id>D-1</Document_id>
        <Document_version uid='version'><Id>1</Id><Document_representation uid='form' xsi:type='Digital_document'>
        <Id>PDF</Id><File>file</File></Document_representation></Document_version></Document>";
    let (owner, rival) =
        (plm.user("owner", &["pump=owner"]), plm.user("rival", &["pump=view,download", "own=owner"]));
    let server = plm.serve(&[]);
    let (owner, rival) = (server.log_in(&owner), server.log_in(&rival));
    let uids = owner.write(&(item("pump") + document + &digital_file("manual.pdf"))).written();

    rival.write(&mark(&uids["pump"])).is_fault(DENIED, "under export control");
    owner.write(&mark(&uids["manual"])).written();
    assert_eq!(rival.item_ids(), ["pump"]);
    assert!(!rival.everything().body.contains("manual.pdf"));
    rival.file_url("download", &uids["file"]).is_fault(NOT_FOUND, "");
}
