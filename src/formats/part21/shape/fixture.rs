//! A builder of small CAD files for the tests. Each method returns the name of what it adds, such as `#7`.

use std::cell::RefCell;

use crate::formats::part21::testing::load;
use crate::model::draft::{Dataset, MappingOutcome, Notes};
use crate::model::geometry::Vector;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

pub const X: Vector = [1.0, 0.0, 0.0];
pub const Y: Vector = [0.0, 1.0, 0.0];
pub const Z: Vector = [0.0, 0.0, 1.0];
pub const ORIGIN: Vector = [0.0; 3];

/// The entities of a file under construction.
#[derive(Default)]
pub struct CadFileBuilder(RefCell<Vec<String>>);

/// The names of a part's entities.
pub struct Part {
    pub definition: String,
    pub shape: String,
    pub representation: String,
}

/// Adds an entity, with `{name}` and `{}` filled in as by `format!`.
macro_rules! add {
    ($cad:expr, $($format:tt)*) => { $cad.add(format!($($format)*)) };
}
pub(crate) use add;

impl CadFileBuilder {
    pub fn add(&self, entity: String) -> String {
        let mut entities = self.0.borrow_mut();
        let name = format!("#{}", entities.len() + 1);
        entities.push(format!("{name}={entity};\n"));
        name
    }

    pub fn text(&self) -> String {
        self.0.borrow().concat()
    }

    /// Loads the file, which must give no warning and leave nothing unmapped.
    pub fn load(&self) -> Dataset {
        let (data, Notes { warnings, entity_counts: tally, .. }) = load(&self.text());
        assert_eq!((warnings, tally.get(&MappingOutcome::NotMapped)), (vec![], None));
        data
    }

    pub fn point(&self, [x, y, z]: Vector) -> String {
        add!(self, "CARTESIAN_POINT('',({x:?},{y:?},{z:?}))")
    }

    pub fn direction(&self, [x, y, z]: Vector) -> String {
        add!(self, "DIRECTION('',({x:?},{y:?},{z:?}))")
    }

    pub fn axes(&self, origin: Vector, z: Vector, x: Vector) -> String {
        add!(
            self,
            "AXIS2_PLACEMENT_3D('',{},{},{})",
            self.point(origin),
            self.direction(z),
            self.direction(x)
        )
    }

    pub fn at(&self, origin: Vector) -> String {
        self.axes(origin, Z, X)
    }

    /// Adds a context whose unit of length has this many millimetres, and whose angles are in degrees.
    pub fn context(&self, millimetres: f64) -> String {
        let unit = |kind: &str, base: &str, factor: f64| {
            let base = add!(self, "({kind}_UNIT()NAMED_UNIT(*)SI_UNIT({base}))");
            let factor = add!(self, "{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({factor:?}),{base})");
            add!(self, "(CONVERSION_BASED_UNIT('',{factor}){kind}_UNIT()NAMED_UNIT(*))")
        };
        let length = unit("LENGTH", ".CENTI.,.METRE.", millimetres / 10.0);
        let angle = unit("PLANE_ANGLE", "$,.RADIAN.", 1_f64.to_radians());
        let uncertainty = add!(self, "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.5),{length},'gap',$)");
        add!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({angle},{length}))REPRESENTATION_CONTEXT('',''))"
        )
    }

    pub fn representation(&self, items: &[&str], millimetres: f64) -> String {
        add!(self, "SHAPE_REPRESENTATION('',({}),{})", items.join(","), self.context(millimetres))
    }

    pub fn part(&self, id: &str, items: &[&str]) -> Part {
        self.part_with(id, self.representation(items, 1.0))
    }

    pub fn part_with(&self, id: &str, representation: String) -> Part {
        let version =
            add!(self, "PRODUCT_DEFINITION_FORMATION('1',$,{})", add!(self, "PRODUCT('{id}','',$,())"));
        let definition = add!(self, "PRODUCT_DEFINITION('design',$,{version},$)");
        let shape = self.shape(&definition);
        add!(self, "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})");
        Part { definition, shape, representation }
    }

    pub fn shape(&self, of: &str) -> String {
        add!(self, "PRODUCT_DEFINITION_SHAPE('',$,{of})")
    }

    pub fn usage(&self, id: &str, parent: &Part, child: &Part) -> String {
        add!(self, "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{id}','',$,{},{},$)", parent.definition, child.definition)
    }

    pub fn transformed(&self, first: &str, second: &str, operator: &str) -> String {
        add!(
            self,
            "(REPRESENTATION_RELATIONSHIP('',$,{first},{second})\
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({operator})SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
    }

    pub fn link(&self, usage: &str, relationship: &str) {
        add!(self, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{})", self.shape(usage));
    }

    pub fn mapped(&self, representation: &str, target: &str) -> String {
        let map = add!(self, "REPRESENTATION_MAP({},{representation})", self.at(ORIGIN));
        add!(self, "MAPPED_ITEM('',{map},{target})")
    }

    pub fn edge(&self, start: Vector, end: Vector, curve: &str, sense: char) -> String {
        let [start, end] = [start, end].map(|at| add!(self, "VERTEX_POINT('',{})", self.point(at)));
        add!(self, "EDGE_CURVE('',{start},{end},{curve},.{sense}.)")
    }

    /// Adds a face with one loop. Each of the `edges` comes with its orientation, `T` or `F`.
    pub fn face(&self, surface: &str, edges: &[(&str, char)]) -> String {
        let edges: Vec<_> =
            edges.iter().map(|(edge, way)| add!(self, "ORIENTED_EDGE('',*,*,{edge},.{way}.)")).collect();
        let bound = add!(self, "FACE_BOUND('',{},.T.)", add!(self, "EDGE_LOOP('',({}))", edges.join(",")));
        add!(self, "ADVANCED_FACE('',({bound}),{surface},.T.)")
    }

    pub fn flat_face(&self) -> String {
        self.face("$", &[(&self.edge(ORIGIN, X, "$", 'T'), 'T')])
    }

    pub fn solid(&self, faces: &[&str]) -> String {
        add!(self, "MANIFOLD_SOLID_BREP('',{})", add!(self, "CLOSED_SHELL('',({}))", faces.join(",")))
    }
}

pub fn definition(data: &Dataset, item: &str) -> ObjectId {
    let is_of_item = |&id: &ObjectId| data.text(data.item_of(id).unwrap(), Item::Id) == Some(item);
    data.of_type(Design_discipline_item_definition).find(is_of_item).unwrap()
}

pub fn instance(data: &Dataset, id: &str) -> ObjectId {
    data.of_type(Item_instance).find(|&instance| data.text(instance, Item_instance::Id) == Some(id)).unwrap()
}
