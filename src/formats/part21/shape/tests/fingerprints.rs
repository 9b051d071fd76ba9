use std::f64::consts::TAU;

use crate::formats::part21::shape::fixture::*;
use crate::model::geometry::{Vector, scaled};
use crate::model::graph::product::ProductStructure;
use crate::model::shape::{Shape, ShapeFingerprint};

/// How a model is written: the millimetres in its unit, its decimals, and whether its faces are in reverse order.
type Export = (f64, i32, bool);

const EXACT: Export = (1.0, 12, false);

/// A plate with a hole of this radius at each centre.
fn plate(centres: &[Vector], radius: f64, (unit, decimals, is_reversed): Export) -> Shape {
    let cad = CadFileBuilder::default();
    let written = |point: Vector| {
        scaled(point, 10_f64.powi(decimals) / unit).map(|number| number.round() / 10_f64.powi(decimals))
    };
    let outline = || cad.face("$", &[(&cad.edge(written([-99.7; 3]), written([99.7; 3]), "$", 'T'), 'T')]);
    let hole = |&[x, y, z]: &Vector| {
        let circle = add!(cad, "CIRCLE('',{},{:?})", cad.at(written([x, y, z])), written([radius; 3])[0]);
        let start = written([x + radius, y, z]);
        let vertex = add!(cad, "VERTEX_POINT('',{})", cad.point(start));
        cad.face("$", &[(&add!(cad, "EDGE_CURVE('',{vertex},{vertex},{circle},.T.)"), 'T')])
    };
    let faces: Vec<_> = match is_reversed {
        true => centres.iter().rev().map(hole).chain([outline()]).collect(),
        false => [outline()].into_iter().chain(centres.iter().map(hole)).collect(),
    };
    let solid = cad.solid(&Vec::from_iter(faces.iter().map(String::as_str)));
    cad.part_with("part", cad.representation(&[&solid], unit));
    shape_of(&cad)
}

fn shape_of(cad: &CadFileBuilder) -> Shape {
    let data = cad.load();
    data.own_shape(definition(&data, "part")).unwrap()
}

fn ring(holes: u32, turn: f64) -> Vec<Vector> {
    let angles = (0..holes).map(|hole| turn + TAU * f64::from(hole) / f64::from(holes));
    angles.map(|angle| [50.0 * angle.cos(), 50.0 * angle.sin(), 1.0 / 3.0]).collect()
}

#[test]
fn order_units_and_digits_make_no_difference() {
    for holes in [1, 4, 37, 500] {
        let exact = plate(&ring(holes, 0.1), 2.0 / 3.0, EXACT);
        for export in
            [(1.0, 12, true), (1.0, 3, false), (25.4, 12, false), (25.4, 5, true), (1000.0, 6, true)]
        {
            assert!(!exact.differs_from(&plate(&ring(holes, 0.1), 2.0 / 3.0, export)), "{holes} {export:?}");
        }
    }
}

#[test]
fn a_change_inside_the_box_makes_a_difference() {
    let original = plate(&ring(4, 0.0), 3.0, EXACT);
    let mut one_moved = ring(4, 0.0);
    one_moved[2][1] += 0.05;
    for (centres, radius) in
        [(ring(5, 0.0), 3.0), (ring(4, TAU / 8.0), 3.0), (ring(4, 0.0), 3.05), (one_moved, 3.0)]
    {
        let changed = plate(&centres, radius, EXACT);
        assert!(changed.bounds.is_near(&original.bounds) && changed.differs_from(&original), "{centres:?}");
        assert!(!changed.differs_from(&Shape { fingerprint: None, ..original }));
    }
}

#[test]
fn cuts_placed_bodies_and_control_points_count() {
    let items: [fn(&CadFileBuilder, f64) -> String; 3] = [
        |cad, size| {
            let block = add!(cad, "BLOCK('',{},5.,5.,5.)", cad.at(ORIGIN));
            let ball = add!(cad, "SPHERE('',{size:?},{})", cad.point(ORIGIN));
            add!(cad, "CSG_SOLID('',{})", add!(cad, "BOOLEAN_RESULT('',.DIFFERENCE.,{block},{ball})"))
        },
        |cad, x| cad.mapped(&cad.representation(&[&cad.point(X)], 1.0), &cad.at([x, 0.0, 0.0])),
        |cad, z| {
            let row = |y| [[0.0, y, 0.0], [2.0, y, z], [4.0, y, 0.0]].map(|at| cad.point(at)).join(",");
            let surface = add!(cad, "BEZIER_SURFACE('',1,2,(({}),({})),$,$,$,$)", row(0.0), row(4.0));
            cad.face(&surface, &[(&cad.edge(ORIGIN, X, "$", 'T'), 'T')])
        },
    ];
    for item in items {
        let [old, new] = [1.0, 1.5].map(|size| {
            let cad = CadFileBuilder::default();
            cad.part("part", &[&cad.point([-9.0; 3]), &cad.point([9.0; 3]), &item(&cad, size)]);
            shape_of(&cad)
        });
        assert!(old.bounds == new.bounds && old.differs_from(&new));
    }
}

#[test]
fn any_other_text_is_no_fingerprint() {
    let text = plate(&[], 1.0, EXACT).fingerprint.unwrap().to_string();
    assert_eq!(ShapeFingerprint::parse(&text).unwrap().to_string(), text);
    let (shorter, _) = text.rsplit_once(' ').unwrap();
    for other in ["", shorter, &format!("{shorter} NaN"), &format!("{text} 1"), &text.replace("1:", "2:")] {
        assert_eq!(ShapeFingerprint::parse(other), None, "{other}");
    }
}
