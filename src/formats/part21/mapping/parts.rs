//! Parts, their versions and views, and the usages between them.

use crate::formats::part21::Mapper;
use crate::formats::part21::syntax::Entity;
use crate::graph::ObjectId;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.each("product", item);
    mapper.each("product_definition_formation", version);
    mapper.each("product_definition", definition);
    mapper.each("next_assembly_usage_occurrence", usage);
}

fn item<'f>(mapper: &mut Mapper<'f>, product: Entity<'f>) -> Option<ObjectId> {
    let mut item = mapper.draft.root(Item);
    item.set(Item::Id, product.text("id"))
        .set(Item::Name, product.text("name"))
        .set(Item::Description, product.text("description"));
    Some(item.id())
}

fn version<'f>(mapper: &mut Mapper<'f>, formation: Entity<'f>) -> Option<ObjectId> {
    let item = mapper.target(formation, "of_product", Item)?;
    let mut version = mapper.draft.child(item, Item_version);
    version.set(Item_version::Id, formation.text("id"));
    Some(version.set(Item_version::Description, formation.text("description")).id())
}

fn definition<'f>(mapper: &mut Mapper<'f>, definition: Entity<'f>) -> Option<ObjectId> {
    let version = mapper.target(definition, "formation", Item_version)?;
    let context = mapper.take(definition, "frame_of_reference").map(|context| {
        let domain = mapper.take(context, "frame_of_reference").and_then(|frame| frame.text("application"));
        let stage = context.text("life_cycle_stage");
        mapper.draft.context(&domain.unwrap_or_default(), &stage.unwrap_or_default())
    });
    let mut view = mapper.draft.child(version, Design_discipline_item_definition);
    view.set(Design_discipline_item_definition::Id, definition.text("id"));
    Some(view.set(Design_discipline_item_definition::Initial_context, context).id())
}

/// The entity is bound to the usage, whose `Related` is the instance.
fn usage<'f>(mapper: &mut Mapper<'f>, occurrence: Entity<'f>) -> Option<ObjectId> {
    let parent =
        mapper.target(occurrence, "relating_product_definition", Design_discipline_item_definition)?;
    let child = mapper.target(occurrence, "related_product_definition", Design_discipline_item_definition)?;
    let instance =
        mapper.draft.child(child, Single_instance).set(Item_instance::Id, occurrence.text("id")).id();
    Some(mapper.draft.usage(parent, Next_higher_assembly, instance))
}

#[cfg(test)]
mod tests {
    use crate::formats::part21::testing::load;
    use crate::graph::Objects;
    use crate::graph::product::Product;
    use crate::model::names::*;

    #[test]
    fn simple_and_complex_usages_read_alike() {
        let (data, notes) = load(
            r"#1=PRODUCT('axle','Driver''s \X2\00E4\X0\',$,()); #2=PRODUCT_DEFINITION_FORMATION('A',$,#1);
            #3=PRODUCT_DEFINITION('design',$,#2,$); #4=product('wheel','',$,()); /* it's a comment */
            #5=PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE('A',$,#4,.MADE.);
            #6=PRODUCT_DEFINITION('design',$,#5,$); #7=NEXT_ASSEMBLY_USAGE_OCCURRENCE('left','',$,#3,#6,$);
            #8=(ASSEMBLY_COMPONENT_USAGE($) NEXT_ASSEMBLY_USAGE_OCCURRENCE()
                PRODUCT_DEFINITION_RELATIONSHIP('right','',$,#3,#6) PRODUCT_DEFINITION_USAGE());",
        );
        let axle = data.of_type(Assembly_definition).next().unwrap();
        let ids = data.usages(axle).map(|usage| data.text(data.instance(usage).unwrap(), Item_instance::Id));
        assert_eq!(ids.collect::<Vec<_>>(), [Some("left"), Some("right")]);
        assert_eq!(data.text(data.item_of(axle).unwrap(), Item::Name), Some("Driver's ä"));
        assert_eq!(notes.warnings, []);
    }
}
