//! The test for what each `product` is: a part, a document, or a node of an abstract structure.
//!
//! STEP uses one entity for all three. Only its categories and the contexts of its definitions tell them apart.

use foldhash::HashSet;

use super::abstract_structures;
use super::support::*;

/// A sign of what a product is, from the weakest to the strongest. If a file gives several, the strongest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    AbstractView,
    DocumentView,
    Part,
    DocumentCategory,
}

/// The strongest evidence for each product, by entity index.
pub struct Products(Vec<Option<Claim>>);

impl Products {
    pub fn of(mapper: &mut Mapper) -> Self {
        let mut products = Self(vec![None; mapper.file.index_bound()]);
        let document_categories = document_categories(mapper);
        for category in mapper.file.all("product_related_product_category") {
            let claim = match &*label(category.text("name")) {
                _ if document_categories.contains(&category) => Claim::DocumentCategory,
                "part" | "raw material" | "tool" => Claim::Part,
                _ => continue,
            };
            category.entities("products").for_each(|product| products.add(product, claim));
        }
        let mut claims = ByContext::new(|context| match context {
            _ if abstract_structures::is_abstract(context) => Claim::AbstractView,
            "digital document definition" | "physical document definition" => Claim::DocumentView,
            _ => Claim::Part,
        });
        for definition in mapper.file.all("product_definition") {
            let claim = claims.of(definition);
            product_of(definition).into_iter().for_each(|product| products.add(product, claim));
        }
        products
    }

    fn add(&mut self, product: Entity, claim: Claim) {
        let strongest = &mut self.0[product.index()];
        *strongest = Some(claim).max(*strongest);
    }

    pub fn has_documents(&self) -> bool {
        self.0.iter().any(|claim| matches!(claim, Some(Claim::DocumentView | Claim::DocumentCategory)))
    }

    pub fn has_abstract_ones(&self) -> bool {
        self.0.contains(&Some(Claim::AbstractView))
    }

    pub fn is_document(&self, product: Entity) -> bool {
        matches!(self.0[product.index()], Some(Claim::DocumentView | Claim::DocumentCategory))
    }

    pub fn is_abstract(&self, product: Entity) -> bool {
        self.0[product.index()] == Some(Claim::AbstractView)
    }
}

pub fn product_of(definition: Entity) -> Option<Entity> {
    definition.get("formation").get("of_product").entity()
}

/// Returns the categories named `document`, and their subcategories at any depth.
fn document_categories<'f>(mapper: &mut Mapper<'f>) -> HashSet<Entity<'f>> {
    let mut found = HashSet::default();
    let mut open: Vec<_> =
        mapper.file.all("product_category").filter(|&top| is_named(top, "document")).collect();
    while let Some(category) = open.pop() {
        if found.insert(category) {
            let below = mapper.referrers(category, "product_category_relationship", "category");
            open.extend(below.iter().filter_map(|relationship| relationship.entity("sub_category")));
        }
    }
    found
}
