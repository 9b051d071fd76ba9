//! The test for what each `product` is: a part, a document, or a node of an abstract structure.
//!
//! STEP uses one entity for all three. Only its categories and the contexts of its definitions tell them apart.

use foldhash::HashSet;

use super::abstract_structures;
use super::support::*;

/// A sign of what a product is, from the weakest to the strongest. If a file gives several, the strongest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    AbstractDefinition,
    DocumentDefinition,
    Part,
    DocumentCategory,
}

/// The strongest evidence for each product, by entity index.
pub struct ProductKinds(Vec<Option<Evidence>>);

impl ProductKinds {
    pub fn of(mapper: &mut Mapper) -> Self {
        let mut products = Self(vec![None; mapper.file.entity_count()]);
        let document_categories = document_categories(mapper);
        for category in mapper.file.all("product_related_product_category") {
            let evidence = match &*normalize_name(category.text("name")) {
                _ if document_categories.contains(&category) => Evidence::DocumentCategory,
                "part" | "raw material" | "tool" => Evidence::Part,
                _ => continue,
            };
            category.entities("products").for_each(|product| products.add(product, evidence));
        }
        let mut evidence_by_context = ContextCache::new(|context| match context {
            _ if abstract_structures::is_abstract(context) => Evidence::AbstractDefinition,
            "digital document definition" | "physical document definition" => Evidence::DocumentDefinition,
            _ => Evidence::Part,
        });
        for definition in mapper.file.all("product_definition") {
            let evidence = evidence_by_context.get(definition);
            product_of(definition).into_iter().for_each(|product| products.add(product, evidence));
        }
        products
    }

    fn add(&mut self, product: Entity, evidence: Evidence) {
        let strongest = &mut self.0[product.index()];
        *strongest = Some(evidence).max(*strongest);
    }

    pub fn has_documents(&self) -> bool {
        self.0.iter().any(|evidence| {
            matches!(evidence, Some(Evidence::DocumentDefinition | Evidence::DocumentCategory))
        })
    }

    pub fn has_abstract_products(&self) -> bool {
        self.0.contains(&Some(Evidence::AbstractDefinition))
    }

    pub fn is_document(&self, product: Entity) -> bool {
        matches!(self.0[product.index()], Some(Evidence::DocumentDefinition | Evidence::DocumentCategory))
    }

    pub fn is_abstract(&self, product: Entity) -> bool {
        self.0[product.index()] == Some(Evidence::AbstractDefinition)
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
