use proptest::prelude::*;

use crate::formats::part21::shape::fixture::*;
use crate::formats::part21::testing::load;
use crate::model::draft::Dataset;
use crate::model::graph::appearance::Appearance;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects, rules};
use crate::model::names::*;
use crate::testing::seeded_config;

fn shown(data: &Dataset, value: ObjectId) -> String {
    let name = data.text(value, Property_value::Value_name).unwrap();
    let members: Vec<_> = data.targets(value, Value_list::Values).map(|member| shown(data, member)).collect();
    let number = data.number(value, Numerical_value::Value_component).map(|number| number.to_string());
    let text = data.text(value, String_value::Value_specification).map(str::to_owned);
    format!("{name} {}", text.or(number).unwrap_or_else(|| format!("({})", members.join(", "))))
}

/// The properties of these names, as one text.
fn stated(data: &Dataset, element: ObjectId, names: &[&str]) -> String {
    let values = names.iter().flat_map(|name| data.property_values(element, name));
    values.map(|value| shown(data, value)).collect::<Vec<_>>().join("; ")
}

fn look(data: &Dataset, element: ObjectId) -> String {
    stated(data, element, &["colour", "transparency", "visibility"])
}

impl CadFileBuilder {
    fn colour(&self, name: &str) -> String {
        add!(self, "DRAUGHTING_PRE_DEFINED_COLOUR('{name}')")
    }

    fn side(&self, side: &str, element: &str) -> String {
        add!(self, "SURFACE_STYLE_USAGE(.{side}.,{})", add!(self, "SURFACE_SIDE_STYLE('',({element}))"))
    }

    fn fill(&self, side: &str, colour: &str) -> String {
        let area = add!(
            self,
            "FILL_AREA_STYLE('',({}))",
            add!(self, "FILL_AREA_STYLE_COLOUR('',{})", self.colour(colour))
        );
        self.side(side, &add!(self, "SURFACE_STYLE_FILL_AREA({area})"))
    }

    fn paint(&self, colour: &str) -> String {
        add!(self, "PRESENTATION_STYLE_ASSIGNMENT(({}))", self.fill("BOTH", colour))
    }

    fn painted(&self, item: &str, colour: &str) -> String {
        add!(self, "STYLED_ITEM('',({}),{item})", self.paint(colour))
    }

    fn styled(&self, item: &str, styles: &str) -> String {
        add!(self, "STYLED_ITEM('',({}),{item})", add!(self, "PRESENTATION_STYLE_ASSIGNMENT(({styles}))"))
    }

    /// Returns the usage and the relationship that places it.
    fn placed(&self, id: &str, parent: &Part, child: &Part) -> (String, String) {
        let operator = add!(self, "ITEM_DEFINED_TRANSFORMATION('',$,{0},{0})", self.at(ORIGIN));
        let relationship = self.transformed(&child.representation, &parent.representation, &operator);
        let usage = self.usage(id, parent, child);
        self.link(&usage, &relationship);
        (usage, relationship)
    }
}

#[test]
fn faces_inherit_from_their_solid_unless_overridden() {
    let cad = CadFileBuilder::default();
    let [a, b, c] = [(); 3].map(|()| cad.flat_face());
    let solid = cad.solid(&[&a, &b, &c]);
    cad.part("lid", &[&solid]);
    let base = cad.painted(&solid, "red");
    let blue = add!(cad, "OVER_RIDING_STYLED_ITEM('',({}),{a},{base})", cad.paint("blue"));
    add!(cad, "OVER_RIDING_STYLED_ITEM('',({}),{a},{blue})", cad.paint("green"));
    add!(cad, "INVISIBILITY(({}))", cad.painted(&b, "green"));
    let data = cad.load();
    assert_eq!(look(&data, definition(&data, "lid")), "colour #ff0000");
    assert_eq!(
        stated(&data, definition(&data, "lid"), &["surface styles"]),
        "surface styles (style (colour #00ff00, faces 1), style (colour #00ff00, faces 1, visibility invisible), \
         style (colour #ff0000, faces 1))"
    );
}

#[test]
fn keeps_rendering_sides_curves_and_points() {
    let cad = CadFileBuilder::default();
    let (edge, spot) = (cad.edge(ORIGIN, X, "$", 'T'), cad.point(Z));
    let solid = cad.solid(&[&cad.face("$", &[(&edge, 'T'), (&edge, 'F')])]);
    cad.part("lens", &[&solid, &spot]);
    let clear = add!(cad, "SURFACE_STYLE_TRANSPARENT(0.25)");
    let shine = add!(
        cad,
        "SURFACE_STYLE_REFLECTANCE_AMBIENT_DIFFUSE_SPECULAR(0.1,0.2,0.3,8.,{})",
        cad.colour("white")
    );
    let amber = add!(cad, "COLOUR_RGB('',1.,0.699999988079071,0.)");
    let glass =
        add!(cad, "SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{amber},({clear},{shine}))");
    cad.styled(&solid, &[cad.fill("NEGATIVE", "black"), cad.side("POSITIVE", &glass)].join(","));
    let font = add!(cad, "DRAUGHTING_PRE_DEFINED_CURVE_FONT('dashed')");
    cad.styled(
        &edge,
        &add!(cad, "CURVE_STYLE('',{font},POSITIVE_LENGTH_MEASURE(0.7),{})", cad.colour("Yellow")),
    );
    let marker = add!(cad, "PRE_DEFINED_POINT_MARKER_SYMBOL('plus')");
    cad.styled(
        &spot,
        &add!(cad, "POINT_STYLE('',{marker},POSITIVE_LENGTH_MEASURE(2.),{})", cad.colour("cyan")),
    );
    let data = cad.load();
    assert_eq!(look(&data, definition(&data, "lens")), "colour #ffb300; transparency 0.25");
    assert_eq!(
        stated(&data, definition(&data, "lens"), &["surface styles", "curve styles", "point styles"]),
        "surface styles (style (ambient reflectance 0.1, back colour #000000, colour #ffb300, diffuse reflectance 0.2, \
         shading normal shading, specular colour #ffffff, specular exponent 8, specular reflectance 0.3, \
         transparency 0.25, faces 1)); \
         curve styles (style (colour #ffff00, font dashed, width 0.7, items 1)); \
         point styles (style (colour #00ffff, marker plus, size 2, items 1))"
    );
}

#[test]
fn the_global_container_counts_and_saved_views_do_not() {
    let cad = CadFileBuilder::default();
    let solid = cad.solid(&[&cad.flat_face()]);
    let lid = cad.part("lid", &[&solid]);
    let whole = cad.painted(&cad.mapped(&lid.representation, &cad.at(ORIGIN)), "red");
    let global = add!(cad, "DRAUGHTING_MODEL('',({whole}),$)");
    let view = add!(cad, "DRAUGHTING_MODEL('section',({whole},{}),$)", cad.painted(&solid, "blue"));
    add!(cad, "MECHANICAL_DESIGN_AND_DRAUGHTING_RELATIONSHIP('',$,{view},{global})");
    add!(cad, "CONTEXT_DEPENDENT_INVISIBILITY(({whole}),{view})");
    let data = cad.load();
    assert_eq!(look(&data, definition(&data, "lid")), "colour #ff0000");
}

/// A cart with two axles of two red wheels each, of which some are styled apart.
fn cart() -> CadFileBuilder {
    let cad = CadFileBuilder::default();
    let (tread, hub) = (cad.flat_face(), cad.flat_face());
    let solid = cad.solid(&[&tread, &hub]);
    let (cart, axle, wheel) = (cad.part("cart", &[]), cad.part("axle", &[]), cad.part("wheel", &[&solid]));
    let [(_, front), (_, rear)] = ["front", "rear"].map(|id| cad.placed(id, &cart, &axle));
    let [(_, left), (right, _)] = ["left", "right"].map(|id| cad.placed(id, &axle, &wheel));
    let base = cad.painted(&solid, "red");
    let in_path = |style: &str, item: &str, path: &str| {
        add!(cad, "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',({style}),{item},{base},({path}))")
    };
    in_path(&cad.paint("green"), &wheel.representation, &format!("{front},{left}"));
    in_path(&cad.paint("blue"), &hub, &format!("{left},{front}"));
    let plain = add!(cad, "PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.)))");
    add!(cad, "INVISIBILITY(({}))", in_path(&plain, &axle.representation, &rear));
    let anchor = cad.representation(&[], 1.0);
    add!(cad, "SHAPE_DEFINITION_REPRESENTATION({},{anchor})", cad.shape(&right));
    let by_context = add!(cad, "PRESENTATION_STYLE_BY_CONTEXT(({}),{anchor})", cad.fill("BOTH", "yellow"));
    add!(cad, "STYLED_ITEM('',({by_context}),{solid})");
    cad
}

#[test]
fn an_instance_is_styled_in_its_assembly_path() {
    let data = cart().load();
    let looks = ["front", "rear", "left", "right", "front/left"].map(|id| look(&data, instance(&data, id)));
    assert_eq!(looks, ["", "visibility invisible", "", "colour #ffff00", "colour #00ff00"]);
    assert_eq!(look(&data, definition(&data, "wheel")), "colour #ff0000");
    let specified = instance(&data, "front/left");
    assert_eq!(
        stated(&data, specified, &["surface styles"]),
        "surface styles (style (colour #0000ff, faces 1), style (colour #00ff00, faces 1))"
    );
    assert_eq!(data.target(specified, Specified_instance::Upper_usage), Some(instance(&data, "front")));
    assert_eq!(data.target(specified, Specified_instance::Related_instance), Some(instance(&data, "left")));
    assert_eq!(data.usages(definition(&data, "cart")).count(), 2);
}

#[test]
fn the_outermost_assembly_decides_how_an_occurrence_looks() {
    let data = cart().load();
    let effective = |path: [&str; 2]| {
        let top = Appearance::default().descend(&data, None, definition(&data, "cart"));
        let instances = path.map(|id| instance(&data, id));
        let wheel =
            instances.iter().fold(top, |above, &id| above.descend(&data, Some(id), data.owner(id).unwrap()));
        (wheel.colour().unwrap(), wheel.is_hidden())
    };
    assert_eq!(effective(["front", "left"]), ("#00ff00", false));
    assert_eq!(effective(["front", "right"]), ("#ffff00", false));
    assert_eq!(effective(["rear", "left"]), ("#ff0000", true));
}

#[test]
fn layers_and_groups_count_their_members_for_each_part() {
    let cad = CadFileBuilder::default();
    let [a, b, c] = [(); 3].map(|()| cad.flat_face());
    let (lid, _) = (cad.part("lid", &[&cad.solid(&[&a, &b])]), cad.part("pin", &[&c]));
    add!(cad, "PRESENTATION_LAYER_ASSIGNMENT('10','skin',({a},{}))", cad.painted(&b, "red"));
    add!(cad, "PRESENTATION_LAYER_ASSIGNMENT('10','',({a},{c}))");
    add!(cad, "INVISIBILITY(({}))", add!(cad, "PRESENTATION_LAYER_ASSIGNMENT('99','',({c}))"));
    let [all, seals] = ["all", "seals"].map(|name| add!(cad, "GROUP('{name}',$)"));
    add!(cad, "GROUP_RELATIONSHIP('',$,{all},{seals})");
    add!(
        cad,
        "APPLIED_GROUP_ASSIGNMENT({seals},({a},{}))",
        add!(cad, "SHAPE_ASPECT('',$,{},.T.)", lid.shape)
    );
    let data = cad.load();
    let names = ["visibility", "layers", "groups"];
    assert_eq!(
        stated(&data, definition(&data, "lid"), &names),
        "layers (10 (members 2)); groups (seals (members 2))"
    );
    assert_eq!(
        stated(&data, definition(&data, "pin"), &names),
        "visibility invisible; layers (10 (members 1), 99 (members 1, visibility invisible))"
    );
    let class = |class| {
        let count = |role| data.targets(class, role).count();
        let parts = count(General_classification::Classification_association);
        (
            data.text(class, General_classification::Id).unwrap(),
            parts,
            count(General_classification::General_classification_hierarchy),
        )
    };
    let classes: Vec<_> = data.of_type(General_classification).map(class).collect();
    assert_eq!(classes, [("10", 2, 0), ("99", 1, 0), ("all", 0, 1), ("seals", 1, 0)]);
}

proptest! {
    #![proptest_config(seeded_config(100))]

    /// References to the wrong entity make cycles and misfits all through shape and styling.
    #[test]
    fn crossed_references_leave_valid_data(changes in prop::collection::vec(any::<[prop::sample::Index; 2]>(), 1..40)) {
        let text = cart().text();
        let count = text.lines().count();
        let mut pieces: Vec<_> = text.split('#').map(str::to_owned).collect();
        for [place, target] in changes {
            let piece = place.get_mut(&mut pieces[1..]);
            if !piece.contains('=') {
                *piece = format!("{}{}", target.index(count) + 1, piece.trim_start_matches(|c: char| c.is_ascii_digit()));
            }
        }
        let (data, _) = load(&pieces.join("#"));
        prop_assert_eq!(data.of_type(Item).count(), 3);
        for (_, record) in data.iter() {
            prop_assert_eq!(rules::field_count_violation(record.ty, &record.fields), None);
        }
    }
}
