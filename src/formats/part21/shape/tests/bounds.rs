use crate::formats::part21::shape::fixture::*;
use crate::model::geometry::{BoundingBox, Vector};
use crate::model::graph::product::ProductStructure;

#[track_caller]
fn assert_loaded(cad: &CadFileBuilder, min: Vector, max: Vector) {
    let data = cad.load();
    let found = data.bounding_box(definition(&data, "part")).unwrap();
    assert!(found.is_near(&BoundingBox { min, max }), "{found:?}");
}

#[track_caller]
fn assert_box(min: Vector, max: Vector, item: impl FnOnce(&CadFileBuilder) -> String) {
    let cad = CadFileBuilder::default();
    cad.part("part", &[&cad.at([99.0; 3]), &item(&cad)]);
    assert_loaded(&cad, min, max);
}

fn circle(cad: &CadFileBuilder, centre: Vector, radius: f64) -> String {
    add!(cad, "CIRCLE('',{},{radius:?})", cad.at(centre))
}

fn closed_edge(cad: &CadFileBuilder, height: f64, radius: f64) -> String {
    let start = [radius, 0.0, height];
    cad.edge(start, start, &circle(cad, [0.0, 0.0, height], radius), 'T')
}

#[test]
fn an_arc_reaches_as_far_as_it_runs() {
    let arc = |end, sense| move |cad: &CadFileBuilder| cad.edge(X, end, &circle(cad, ORIGIN, 1.0), sense);
    assert_box(ORIGIN, [1.0, 1.0, 0.0], arc(Y, 'T'));
    assert_box([-1.0, -1.0, 0.0], [1.0, 0.0, 0.0], arc([-1.0, 0.0, 0.0], 'F'));
    assert_box([-1.0, -1.0, 0.0], [1.0, 1.0, 0.0], arc(X, 'T'));
    assert_box([0.0, -3.0, -2.0], [0.0, 3.0, 2.0], |cad| {
        add!(cad, "ELLIPSE('',{},3.,2.)", cad.axes(ORIGIN, X, Y))
    });
}

#[test]
fn trimmed_curves_use_the_units_of_their_context() {
    let trimmed = |cad: &CadFileBuilder, basis: String, end: f64| {
        add!(
            cad,
            "TRIMMED_CURVE('',{basis},(PARAMETER_VALUE(0.)),(PARAMETER_VALUE({end:?})),.T.,.PARAMETER.)"
        )
    };
    assert_box([-2.0, 0.0, 0.0], [2.0, 2.0, 0.0], |cad| trimmed(cad, circle(cad, ORIGIN, 2.0), 180.0));
    assert_box(X, [1.0, 6.0, 0.0], |cad| {
        trimmed(
            cad,
            add!(cad, "LINE('',{},{})", cad.point(X), add!(cad, "VECTOR('',{},2.)", cad.direction(Y))),
            3.0,
        )
    });
}

/// There are enough parts for two threads.
#[test]
fn parts_that_share_a_curve_each_read_it_in_their_own_unit_of_angle() {
    let cad = CadFileBuilder::default();
    let trims = "(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(90.)),.T.,.PARAMETER.";
    let arc = add!(cad, "TRIMMED_CURVE('',{},{trims})", circle(&cad, ORIGIN, 1.0));
    let millimetre = add!(cad, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
    let in_radians = add!(
        cad,
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({millimetre}))\
         REPRESENTATION_CONTEXT('',''))"
    );
    let contexts = [cad.context(1.0), in_radians];
    let (count, is_in_radians) = (crate::base::threads::LARGE / 5, |number: usize| number.is_multiple_of(3));
    for number in 0..count {
        let context = &contexts[usize::from(is_in_radians(number))];
        cad.part_with(&number.to_string(), add!(cad, "SHAPE_REPRESENTATION('',({arc}),{context})"));
    }
    let data = cad.load();
    for number in (0..6).chain(count - 6..count) {
        let min = [if is_in_radians(number) { 90_f64.cos() } else { 0.0 }, 0.0, 0.0];
        let found = data.bounding_box(definition(&data, &number.to_string())).unwrap();
        assert!(found.is_near(&BoundingBox { min, max: [1.0, 1.0, 0.0] }), "{number}: {found:?}");
    }
}

#[test]
fn a_spherical_face_lies_to_the_left_of_its_edge() {
    let cap = |way| {
        move |cad: &CadFileBuilder| {
            cad.face(
                &add!(cad, "SPHERICAL_SURFACE('',{},5.)", cad.at(ORIGIN)),
                &[(&closed_edge(cad, 4.0, 3.0), way)],
            )
        }
    };
    assert_box([-3.0, -3.0, 4.0], [3.0, 3.0, 5.0], cap('T'));
    assert_box([-5.0; 3], [5.0, 5.0, 4.0], cap('F'));
}

#[test]
fn cones_and_tori_reach_beyond_their_edges() {
    assert_box([-2.0; 3], [2.0, 2.0, 0.0], |cad| {
        cad.face(
            &add!(cad, "CONICAL_SURFACE('',{},2.,45.)", cad.at(ORIGIN)),
            &[(&closed_edge(cad, 0.0, 2.0), 'T')],
        )
    });
    let torus = |cad: &CadFileBuilder| add!(cad, "TOROIDAL_SURFACE('',{},4.,1.)", cad.at(ORIGIN));
    assert_box([-5.0, -5.0, -1.0], [5.0, 5.0, 1.0], |cad| cad.face(&torus(cad), &[]));
    assert_box([-5.0, -5.0, -1.0], [5.0, 5.0, 1.0], |cad| {
        let tube = add!(cad, "CIRCLE('',{},1.)", cad.axes([4.0, 0.0, 0.0], Y, X));
        let seam = cad.edge([3.0, 0.0, 0.0], [3.0, 0.0, 0.0], &tube, 'T');
        cad.face(&torus(cad), &[(&seam, 'T'), (&seam, 'F')])
    });
}

#[test]
fn control_points_count_if_the_face_covers_the_surface() {
    let patch = |corner: Vector| {
        move |cad: &CadFileBuilder| {
            let row = |y| [[0.0, y, 0.0], [2.0, y, 3.0], [4.0, y, 0.0]].map(|at| cad.point(at)).join(",");
            let surface = add!(cad, "BEZIER_SURFACE('',1,2,(({}),({})),$,$,$,$)", row(0.0), row(4.0));
            cad.face(&surface, &[(&cad.edge(ORIGIN, corner, "$", 'T'), 'T')])
        }
    };
    assert_box(ORIGIN, [4.0, 4.0, 3.0], patch([4.0, 4.0, 0.0]));
    assert_box(ORIGIN, [1.0; 3], patch([1.0; 3]));
}

#[test]
fn tessellations_and_primitives_have_boxes() {
    assert_box([0.0, -2.0, 0.0], [1.0, 0.0, 3.0], |cad| {
        let points = add!(cad, "COORDINATES_LIST('',3,((1.,0.,0.),(0.,-2.,0.),(0.,0.,3.)))");
        add!(
            cad,
            "TESSELLATED_SOLID('',({}),$)",
            add!(cad, "TRIANGULATED_FACE('',{points},3,(),$,(),((1,2,3)))")
        )
    });
    let combined = |operator| {
        move |cad: &CadFileBuilder| {
            let block = add!(cad, "BLOCK('',{},1.,2.,3.)", cad.at(ORIGIN));
            let ball = add!(cad, "SPHERE('',2.,{})", cad.point(ORIGIN));
            add!(cad, "CSG_SOLID('',{})", add!(cad, "BOOLEAN_RESULT('',.{operator}.,{block},{ball})"))
        }
    };
    assert_box(ORIGIN, [1.0, 2.0, 3.0], combined("DIFFERENCE"));
    assert_box([-2.0; 3], [2.0, 2.0, 3.0], combined("UNION"));
    assert_box([0.0, -1.0, -1.0], [5.0, 1.0, 1.0], |cad| {
        let axis = add!(cad, "AXIS1_PLACEMENT('',{},{})", cad.point(ORIGIN), cad.direction(X));
        add!(cad, "RIGHT_CIRCULAR_CYLINDER('',{axis},5.,1.)")
    });
    assert_box(ORIGIN, [1.0, 0.0, 7.0], |cad| {
        add!(cad, "EXTRUDED_FACE_SOLID('',{},{},7.)", cad.flat_face(), cad.direction(Z))
    });
    assert_box([-1.0, -1.0, 0.0], [1.0, 1.0, 0.0], |cad| {
        let axis = add!(cad, "AXIS1_PLACEMENT('',{},$)", cad.point(ORIGIN));
        add!(cad, "REVOLVED_FACE_SOLID('',{},{axis},360.)", cad.flat_face())
    });
}

#[test]
fn related_and_mapped_representations_keep_their_own_units() {
    let cad = CadFileBuilder::default();
    let feature = cad.mapped(&cad.representation(&[&cad.point(X)], 25.4), &cad.axes(Z, Z, Y));
    let part = cad.part_with("part", cad.representation(&[&feature], 10.0));
    let bodies = cad.representation(&[&cad.point(X)], 1000.0);
    add!(cad, "SHAPE_REPRESENTATION_RELATIONSHIP('',$,{},{bodies})", part.representation);
    assert_loaded(&cad, ORIGIN, [1000.0, 25.4, 10.0]);
}

#[test]
fn deep_shared_and_circular_geometry_ends() {
    assert_box(X, X, |cad| {
        // Each set holds the one before it twice, and the first holds the last.
        let point = cad.point(X);
        let last = point[1..].parse::<usize>().unwrap() + 20_001;
        let first = add!(cad, "GEOMETRIC_SET('',({point},#{last}))");
        (0..20_000).fold(first, |set, _| add!(cad, "GEOMETRIC_SET('',({set},{set}))"))
    });
}
