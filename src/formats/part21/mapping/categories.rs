//! The categories of parts and documents (PLM Services 2.4.5.1, usage guide 2 and 6).
//!
//! CAD files repeat a category for each product, so all categories with the same name become one object.

use std::collections::{BTreeMap, BTreeSet};

use super::support::*;
use crate::model::names::*;

/// The fields of `Specific_item_classification` or of `Specific_document_classification`.
struct ClassificationFields {
    members: RoleId,
    name: RoleId,
    description: RoleId,
    subcategory: RoleId,
}

const ITEM_AND_DOCUMENT_FIELDS: [ClassificationFields; 2] = [
    ClassificationFields {
        members: Specific_item_classification::Associated_item,
        name: Specific_item_classification::Classification_name,
        description: Specific_item_classification::Description,
        subcategory: Specific_item_classification_hierarchy::Sub_classification,
    },
    ClassificationFields {
        members: Specific_document_classification::Associated_document,
        name: Specific_document_classification::Classification_name,
        description: Specific_document_classification::Description,
        subcategory: Specific_document_classification_hierarchy::Sub_classification,
    },
];

/// All category entities that have the same name, with their members.
#[derive(Default)]
struct Category<'f> {
    entities: Vec<Entity<'f>>,
    products: Vec<ObjectId>,
    /// The names of its parent categories.
    parents: BTreeSet<Text<'f>>,
}

pub fn map(mapper: &mut Mapper) {
    let mut categories = read(mapper);
    fill_intermediate_levels(&mut categories);
    for roles in &ITEM_AND_DOCUMENT_FIELDS {
        let mut objects = BTreeMap::new();
        for (name, category) in &categories {
            objects.extend(classification(mapper, roles, name, category).map(|object| (name, object)));
        }
        for (&name, &lower) in &objects {
            for &upper in categories[name].parents.iter().filter_map(|upper| objects.get(upper)) {
                mapper.draft.child(upper, roles.subcategory.declared_by()).set(roles.subcategory, lower);
            }
        }
    }
}

/// Collects the categories by name. Those without a name are dropped.
fn read<'f>(mapper: &mut Mapper<'f>) -> BTreeMap<Text<'f>, Category<'f>> {
    let mut categories = BTreeMap::<_, Category>::new();
    mapper.apply_each("product_category", |mapper, entity| {
        if let Some(name) = non_blank(entity.text("name")) {
            let category = categories.entry(name).or_default();
            category.entities.push(entity);
            category
                .products
                .extend(entity.entities("products").filter_map(|product| mapper.object(product)));
        }
        Some(())
    });
    mapper.apply_each("product_category_relationship", |_, relationship| {
        let [upper, lower] =
            ["category", "sub_category"].map(|end| non_blank(relationship.get(end).get("name").text()));
        if let (Some(upper), Some(lower)) = (upper, lower)
            && upper != lower
        {
            categories.entry(lower).or_default().parents.insert(upper);
        }
        Some(())
    });
    categories
}

/// Gives each category without members those of its subcategories, since the model allows no empty category.
fn fill_intermediate_levels<'f>(categories: &mut BTreeMap<Text<'f>, Category<'f>>) {
    let filled = categories.iter().filter(|(_, category)| !category.products.is_empty());
    let mut level: Vec<_> = filled.map(|(name, _)| name.clone()).collect();
    while !level.is_empty() {
        let mut inherited = BTreeMap::<_, BTreeSet<_>>::new();
        for lower in level.iter().filter_map(|name| categories.get(name)) {
            let is_empty =
                |name: &&Text<'f>| categories.get(*name).is_some_and(|upper| upper.products.is_empty());
            for upper in lower.parents.iter().filter(is_empty) {
                inherited.entry(upper.clone()).or_default().extend(lower.products.iter().copied());
            }
        }
        level = inherited.keys().cloned().collect();
        for (name, products) in inherited {
            categories.entry(name).or_default().products.extend(products);
        }
    }
}

/// Makes the object for a category, if it has members that `roles` accepts: items, or documents.
fn classification<'f>(
    mapper: &mut Mapper<'f>,
    roles: &ClassificationFields,
    name: &str,
    category: &Category<'f>,
) -> Option<ObjectId> {
    let fits = |product: &&ObjectId| roles.members.accepts(mapper.draft.type_of(**product));
    let members: Vec<_> = category.products.iter().filter(fits).copied().collect();
    if members.is_empty() {
        return None;
    }
    mapper.draft.at_line(category.entities.first()?.line());
    let object = mapper.draft.shared(None, roles.name.declared_by(), &[(roles.name, &name)]);
    mapper.draft.edit(object).set_all(roles.members, members);
    for &entity in &category.entities {
        mapper.edit(entity, object).or_copy_text(roles.description, "description");
        mapper.bind_also(entity, object);
    }
    Some(object)
}
