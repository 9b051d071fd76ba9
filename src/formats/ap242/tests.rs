use std::fmt::Write;
use std::path::PathBuf;

use proptest::prelude::*;

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::formats::{ReadOptions, xml};
use crate::model::draft::{Dataset, MappingOutcome, Notes};
use crate::model::geometry::Placement;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects, Value};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};
use crate::testing::seeded_config;

const FIXTURES: [&str; 8] = [
    "structure",
    "product-data",
    "configuration",
    "change",
    "issue",
    "contract",
    "nested/seal",
    "nested/gasket",
];

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/ap242")
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(folder().join(format!("{name}.stpx"))).unwrap()
}

fn try_load(text: &str) -> Result<(Dataset, Notes)> {
    let limits = Limits::default();
    let neighbour = |name: &str| std::fs::read(folder().join("nested").join(name)).ok().map(Into::into);
    let options = ReadOptions { read_linked_file: &neighbour, ..ReadOptions::new(&limits) };
    Ok(super::read(&xml::Document::from_file(text.as_bytes(), options)?, options)?.finish())
}

fn load(text: &str) -> (Dataset, Notes) {
    try_load(text).unwrap()
}

/// A file of the first edition, with one line for the envelope.
fn first_edition(content: &str) -> String {
    let namespace = "http://standards.iso.org/iso/ts/10303/-3001/-ed-1/tech/xml-schema/bo_model";
    format!("<n0:Uos xmlns:n0='{namespace}'><DataContainer>\n{content}</DataContainer></n0:Uos>")
}

fn part(id: &str, view: &str) -> String {
    let views = format!("<Views><PartView>{view}</PartView></Views>");
    format!("<Part>{id}<Versions><PartVersion>{views}</PartVersion></Versions></Part>\n")
}

fn usage(occurrence: &str, content: &str) -> String {
    format!(
        "<ViewOccurrenceRelationship xsi:type='n0:NextAssemblyOccurrenceUsage'>\
         <Related uidRef='{occurrence}'/>{content}</ViewOccurrenceRelationship>"
    )
}

fn texts(data: &Dataset, ty: TypeId, role: RoleId) -> Vec<&str> {
    data.of_type(ty).filter_map(|id| data.text(id, role)).collect()
}

fn warnings(notes: &Notes) -> Vec<String> {
    notes.warnings.iter().map(|warning| format!("{}: {}", warning.line, warning.message)).collect()
}

fn not_mapped(notes: &Notes) -> Vec<&str> {
    notes
        .entity_counts
        .get(&MappingOutcome::NotMapped)
        .into_iter()
        .flat_map(|counts| counts.keys())
        .map(String::as_str)
        .collect()
}

/// One line for each object, below its owner. An assumed value has `~` for `=`.
fn outline(data: &Dataset, notes: &Notes) -> String {
    let mut ids: Vec<ObjectId> = data.ids().collect();
    ids.sort_by_cached_key(|&id| {
        data.owner_chain(id).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>()
    });
    let mut out = String::new();
    for id in ids {
        let indent = "  ".repeat(data.owner_chain(id).count() - 1);
        write!(out, "{indent}#{} {}", id.0, data.type_of(id).unwrap()).unwrap();
        for field in
            data.fields(id).iter().filter(|field| !field.is_assumed() || field.value.as_text() != Some(""))
        {
            let value = match &field.value {
                Value::Text(text) => format!("{text:?}"),
                Value::Number(number) => number.to_string(),
                Value::Boolean(flag) => flag.to_string(),
                Value::Reference(target) => format!("#{}", target.0),
            };
            write!(out, " {}{}{value}", field.role.name(), if field.is_assumed() { '~' } else { '=' })
                .unwrap();
        }
        out.push('\n');
    }
    for name in not_mapped(notes) {
        writeln!(out, "not mapped: {name}").unwrap();
    }
    for warning in warnings(notes) {
        writeln!(out, "warning in line {warning}").unwrap();
    }
    for file in notes.files.iter().filter(|file| !file.is_optional) {
        writeln!(out, "refers to {} for {:?}", file.path, file.definition.map(|id| id.0)).unwrap();
    }
    out
}

#[test]
fn every_template_gives_its_objects() {
    for name in FIXTURES {
        let (data, notes) = load(&fixture(name));
        insta::assert_snapshot!(name.replace('/', "-"), outline(&data, &notes));
    }
}

#[test]
fn placements_are_in_millimetres_whatever_their_form() {
    let (data, notes) = load(&fixture("structure"));
    let placements: Vec<_> =
        data.of_type(Next_higher_assembly).filter_map(|usage| data.placement(usage)).collect();
    let turned = |origin| Placement::from_z_and_x(origin, None, Some([0.0, 1.0, 0.0]));
    let shifted = Placement { origin: [25.4, 0.0, 0.0], ..Placement::IDENTITY };
    let expected = [turned([10.0, 20.0, 30.0]), shifted, turned([0.0, 2.0 * 25.4 - 5.0, 0.0])];
    assert_eq!(placements.len(), expected.len());
    assert!(
        placements.iter().zip(&expected).all(|(found, expected)| found.is_near(expected)),
        "{placements:?}"
    );
    assert_eq!(notes.entity_counts[&MappingOutcome::Geometry]["CartesianPoint"], 1);
}

#[test]
fn every_edition_is_recognized() {
    let is_ap242 = |text: &str| {
        super::is_ap242(&xml::Document::from_message(text.as_bytes(), None, &Limits::default()).unwrap())
    };
    for namespace in [
        "http://standards.iso.org/iso/ts/10303/-3001/-ed-2/tech/xml-schema/bo_model",
        "http://standards.iso.org/iso/ts/10303/-4442/-ed-1/tech/xml-schema/domain_model",
        "https://standards.iso.org/iso/ts/10303/-4442/ed-5/tech/xml-schema/domain_model/",
    ] {
        assert!(is_ap242(&format!("<Uos xmlns='{namespace}'/>")));
    }
    assert!(is_ap242("<Uos><DataContainer xsi:type='n0:AP242DataContainer'/></Uos>"));
    assert!(!is_ap242("<Uos xmlns='urn:other'/>") && !is_ap242("<PLM_container/>"));
    let error = try_load("<Uos/>").err().unwrap();
    assert_eq!(error.to_string(), "line 1, column 1: an AP242 file needs a DataContainer");
}

#[test]
fn an_id_is_found_in_each_form() {
    let forms = [
        "<Id id='a'/>",
        "<Id><Identifier uid='i1' id='b'/></Id>",
        "<Id id='c'><Identifier uid='i2' id='other'/><Identifier uid='i3' id='c'/></Id>",
        "<Id id=''><Identifier uid='i4' id='d'/></Id>",
        "<Id/>",
        "",
    ];
    let (data, notes) = load(&first_edition(&forms.map(|id| part(id, "")).concat()));
    assert_eq!(texts(&data, Item, Item::Id), ["a", "b", "c", "d", "", ""]);
    assert_eq!(texts(&data, Alias_identification, Alias_identification::Alias_id), ["other"]);
    assert_eq!((warnings(&notes), not_mapped(&notes)), (vec![], vec![]));
}

#[test]
fn a_fault_costs_only_what_depends_on_it() {
    let bad_matrix = "<Placement><CartesianTransformation uid='t'>\
                      <RotationMatrix>1 0</RotationMatrix></CartesianTransformation></Placement>";
    let occurrences = "<Occurrence uid='o1'><Id id='same'/></Occurrence>\
                       <Occurrence uid='o2' xsi:type='n0:FutureOccurrence'><Id id='same'/></Occurrence>";
    let (data, notes) = load(&first_edition(
        &[
            part(
                "<Id><Identifier uid='o1' id='top'/></Id>",
                &[usage("o1", ""), usage("gone", ""), usage("o2", bad_matrix)].concat(),
            ),
            part("<Id id='leaf'/><SameAs><Proxy uidRef='r'/></SameAs>", occurrences),
            "<Requirement uid='r'/>".to_owned(),
        ]
        .concat(),
    ));
    let top = data.of_type(Assembly_definition).next().unwrap();
    assert_eq!(data.usages(top).count(), 2);
    assert_eq!(texts(&data, Single_instance, Item_instance::Id), ["same", "same"]);
    assert_eq!(
        warnings(&notes),
        [
            "2: NextAssemblyOccurrenceUsage is loaded without its placement",
            "2: Related refers to the uid \"gone\", which is not in the file",
            "2: RotationMatrix is left out: it should be 9 numbers",
            "3: the uid \"o1\" is already that of Identifier in line 2",
        ]
    );
    assert_eq!(not_mapped(&notes), ["NextAssemblyOccurrenceUsage", "Part.SameAs", "Requirement"]);
}

#[test]
fn the_business_object_model_refers_where_the_domain_model_nests() {
    let (data, notes) = load(&first_edition(
        "<ConfiguredAssemblyEffectivity uid='c'><ConfiguredElement uidRef='o'/><EffectivityDomain uidRef='e'/>
           <ResolvedConfiguration uidRef='d'/></ConfiguredAssemblyEffectivity>
         <Effectivity uid='e' xsi:type='n0:SerialEffectivity'>
           <StartNumber><IdentifierString>7</IdentifierString></StartNumber></Effectivity>
         <ProductDesignAssociation uid='d'><AssociatedConfiguration uidRef='pc'/>
           <AssociatedDesign uidRef='v'/></ProductDesignAssociation>
         <ProductConfiguration uid='pc'><Id id='basic'/><MemberOf uidRef='f'/></ProductConfiguration>
         <ProductConcept uid='f'><Id id='family'/></ProductConcept>
         <Specification uid='s'><Category uidRef='k'/><Id id='red'/></Specification>
         <SpecificationCategory uid='k'><Id id='colour'/></SpecificationCategory>
         <Part uid='p'><Versions><PartVersion uid='v'>
           <Views><PartView uid='w'><Occurrence uid='o'/></PartView></Views></PartVersion></Versions></Part>",
    ));
    assert_eq!(texts(&data, Serial_configuration, Serial_configuration::Serial_start_number), ["7"]);
    assert_eq!(texts(&data, Specification, Specification::Id), ["red"]);
    assert_eq!((warnings(&notes), not_mapped(&notes)), (vec![], vec![]));
}

#[test]
fn an_order_with_no_activity_keeps_its_requests() {
    let (data, _) = load(&first_edition(
        "<WorkRequest uid='r'><Id id='ECR'/></WorkRequest>
         <WorkOrder uid='o'><InResponseTo><WorkRequest uidRef='r'/></InResponseTo></WorkOrder>",
    ));
    let activity = data.target(data.of_type(Work_order).next().unwrap(), Work_order::Is_controlling).unwrap();
    assert_eq!(data.text(activity, Activity::Id), Some("unknown"));
    assert_eq!(data.target(activity, Activity::Resolved_request), data.of_type(Work_request).next());
}

#[test]
fn a_reference_into_a_missing_file_keeps_what_refers_to_it() {
    let (data, notes) = load(&fixture("nested/gasket").replace("order.stpx", "gone.stpx"));
    assert_eq!(texts(&data, Activity_element, Activity_element::Role), ["constraint", "output"]);
    assert!(
        matches!(&warnings(&notes)[..], [only] if only.ends_with("is not found in the file \"gone.stpx\""))
    );
}

#[test]
fn long_chains_and_circles_end() {
    let specified = |n: usize, upper: usize| {
        format!("<Occurrence uid='s{n}'><UpperUsage uidRef='s{upper}'/></Occurrence>")
    };
    let chain: String = (1..=20_000).rev().map(|n| specified(n, n - 1)).collect();
    let occurrences = format!("<Occurrence uid='s0'>{chain}{}</Occurrence>", specified(30_000, 30_000));
    let circle = "<Class uid='c'><Id><Class uidRef='c'/></Id></Class>";
    let (data, notes) =
        load(&first_edition(&[&part("", &usage("s0", "")), &part("", &occurrences), circle].concat()));
    assert_eq!(data.of_type(Specified_instance).count(), 20_000);
    assert_eq!(warnings(&notes), ["3: Specified_instance is left out: it has no Assembly_context"]);
}

/// Replaces elements by others, or by references to others, so that the text stays well-formed.
fn mutated(text: &str, changes: &[(prop::sample::Index, prop::sample::Index, u8)]) -> String {
    let mut text = text.to_owned();
    for (at, from, how) in changes {
        let document = xml::Document::from_message(text.as_bytes(), None, &Limits::default()).unwrap();
        let elements: Vec<_> = document.root().descendants().collect();
        let (at, from) = (at.get(&elements), from.get(&elements));
        let replacement = match (how % 4, from.attribute("uid")) {
            (0 | 1, Some(uid)) => format!("<{} uidRef='{uid}'/>", at.name()),
            (2, _) => format!(
                "<{0} uid='{1}'>{2}</{0}>",
                at.name(),
                at.attribute("uid").unwrap_or_default(),
                from.source()
            ),
            _ => from.source().to_owned(),
        };
        text = text.replacen(at.source(), &replacement, 1);
    }
    text
}

proptest! {
    #![proptest_config(seeded_config(300))]

    #[test]
    fn no_arrangement_of_elements_panics(
        name in prop::sample::select(&FIXTURES[..]),
        changes in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..6),
    ) {
        if let Ok((data, _)) = try_load(&mutated(&fixture(name), &changes)) {
            let fields = data.ids().flat_map(|id| data.fields(id));
            let mut targets = fields.filter_map(|field| field.value.as_reference());
            prop_assert!(targets.all(|target| data.get(target).is_some()));
        }
    }

    #[test]
    fn a_written_part_reads_back_equal(id in "[\\PC\t\r\n]{1,12}", name in "[\\PC\t\r\n]{0,12}") {
        let mut content = b"<Id id=\"".to_vec();
        xml::escape::attribute(&mut content, &id);
        content.extend(b"\"/><Name><CharacterString>");
        xml::escape::text(&mut content, &name);
        content.extend(b"</CharacterString></Name>");
        let (data, _) = load(&first_edition(&part(str::from_utf8(&content).unwrap(), "")));
        prop_assert_eq!(texts(&data, Item, Item::Id), [&id]);
        prop_assert_eq!(texts(&data, Item, Item::Name), [&name]);
    }
}
