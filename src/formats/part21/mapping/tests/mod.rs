//! Small files for each package, and a short way to read what they became.

mod authorization;
mod classification;
mod configuration;
mod documents;
mod parts;
mod processes;
mod properties;
mod work;

use proptest::collection::vec;
use proptest::prop_assert;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use crate::formats::part21::testing::load;
use crate::model::draft::{Dataset, MappingOutcome, Notes};
use crate::model::graph::{ObjectId, Objects, Value};
use crate::model::names::*;
use crate::model::{Kind, TypeId};
use crate::testing::seeded_config;

/// Damaged copies of each file.
const CASES: u32 = 10;

/// A cart (#10), its version A (#11) and view (#12); the same for a wheel (#20); one usage (#30).
const CART: &str = "
    #1=APPLICATION_CONTEXT('mechanical design'); #2=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
    #10=PRODUCT('cart','Cart',$,()); #11=PRODUCT_DEFINITION_FORMATION('A',$,#10);
    #12=PRODUCT_DEFINITION('cart view',$,#11,#2);
    #20=PRODUCT('wheel','Wheel',$,()); #21=PRODUCT_DEFINITION_FORMATION('B',$,#20);
    #22=PRODUCT_DEFINITION('wheel view',$,#21,#2);
    #30=NEXT_ASSEMBLY_USAGE_OCCURRENCE('left','',$,#12,#22,$);
    #40=ORGANIZATION('works','The Works','company'); #41=PERSON('p1','Lead','Design',$,$,$);
    #42=PERSON_AND_ORGANIZATION(#41,#40);
    #50=CALENDAR_DATE(2024,29,2); #51=CALENDAR_DATE(2025,31,12);";

struct Loaded {
    data: Dataset,
    notes: Notes,
}

/// The cart and `more`, whatever warnings they give.
fn with_cart(more: &str) -> Loaded {
    let (data, notes) = load(&format!("{CART}\n{more}"));
    Loaded { data, notes }
}

/// The cart and `more`, all of which must be mapped without a warning. Damaged copies must load too.
#[track_caller]
fn mapped(more: &str) -> Loaded {
    let loaded = with_cart(more);
    assert_eq!(loaded.warnings(), [""; 0]);
    assert_eq!(loaded.not_mapped(), [""; 0]);
    survives_wrong_references(&format!("{CART}\n{more}"));
    loaded
}

/// Points a few references at other entities of the file. That may cost objects, but never the parts' ids.
fn survives_wrong_references(text: &str) {
    let pieces: Vec<_> = text
        .split('#')
        .map(|piece| piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap()))
        .collect();
    let (entities, references): (Vec<_>, Vec<_>) =
        (1..pieces.len()).partition(|&at| pieces[at].1.starts_with('='));
    let changes = vec((select(references), select(entities)), 1..8);
    let result = TestRunner::new(seeded_config(CASES)).run(&changes, |changes| {
        let mut damaged = pieces.clone();
        for (reference, entity) in changes {
            damaged[reference].0 = pieces[entity].0;
        }
        let text: Vec<_> = damaged.iter().map(|(number, rest)| format!("{number}{rest}")).collect();
        let (data, _) = load(&text.join("#"));
        let ids = [
            Item::Id,
            Document::Document_id,
            Complex_product::Id,
            Design_constraint::Constraint_id,
            Physical_instance::Serial_number,
        ];
        prop_assert!(data.ids().any(|id| ids.iter().any(|&role| data.text(id, role) == Some("cart"))));
        Ok(())
    });
    result.unwrap();
}

impl Loaded {
    fn warnings(&self) -> Vec<&str> {
        self.notes.warnings.iter().map(|warning| &*warning.message).collect()
    }

    fn not_mapped(&self) -> Vec<&str> {
        self.notes
            .entity_counts
            .get(&MappingOutcome::NotMapped)
            .into_iter()
            .flat_map(|tally| tally.keys())
            .map(|ty| &**ty)
            .collect()
    }

    /// A line for each object of a type, with a column for each path of roles.
    ///
    /// In a path, `^` is the owner. An object reads as its type.
    fn rows(&self, ty: TypeId, paths: &str) -> Vec<String> {
        let column = |id, path: &str| self.read(id, &path.split('.').collect::<Vec<_>>()).join(",");
        let row = |id| paths.split_whitespace().map(|path| column(id, path)).collect::<Vec<_>>().join("|");
        self.data.of_type(ty).map(row).collect()
    }

    fn read(&self, id: ObjectId, path: &[&str]) -> Vec<String> {
        let ty = self.data.type_of(id).unwrap();
        let [step, rest @ ..] = path else { return vec![ty.to_string()] };
        let values: Vec<_> = match (*step, ty.role(step)) {
            ("type", _) => vec![Value::Reference(id)],
            ("^", _) => vec![Value::Reference(self.data.owner(id).unwrap())],
            (_, Some(role)) if role.kind() == Kind::Child => {
                self.data.targets(id, role).map(Value::Reference).collect()
            }
            (_, Some(role)) => self.data.values(id, role).cloned().collect(),
            (_, None) => Vec::new(),
        };
        let read = |value| match value {
            Value::Reference(target) => self.read(target, rest),
            Value::Text(text) => vec![text.to_string()],
            Value::Number(number) => vec![number.to_string()],
            Value::Boolean(truth) => vec![truth.to_string()],
        };
        values.into_iter().flat_map(read).collect()
    }
}
