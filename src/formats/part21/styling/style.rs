//! The styles of surfaces, curves and points, as read from a `presentation_style_assignment` (sections 4.2 and 4.3).

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use foldhash::HashMap;

use crate::formats::part21::syntax::{Entity, Value};
use crate::model::graph::appearance::{COLOUR, TRANSPARENCY};

/// Table 2 of the recommended practices.
const PRE_DEFINED_COLOURS: [(&str, &str); 8] = [
    ("black", "#000000"),
    ("white", "#ffffff"),
    ("red", "#ff0000"),
    ("green", "#00ff00"),
    ("blue", "#0000ff"),
    ("yellow", "#ffff00"),
    ("cyan", "#00ffff"),
    ("magenta", "#ff00ff"),
];

/// The numbers of a rendering property: the name under which each is stored, and its attribute.
const RENDERING_NUMBERS: [(&str, &str); 5] = [
    (TRANSPARENCY, "transparency"),
    ("ambient reflectance", "ambient_reflectance"),
    ("diffuse reflectance", "diffuse_reflectance"),
    ("specular reflectance", "specular_reflectance"),
    ("specular exponent", "specular_exponent"),
];

/// The value of one aspect of an appearance, such as a colour or a line width.
#[derive(Clone, PartialEq, Debug)]
pub enum Setting {
    Text(String),
    /// Always finite.
    Number(f64),
}

impl Eq for Setting {}

impl Ord for Setting {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Number(a), Self::Number(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Self::Text(_), Self::Number(_)) => Ordering::Less,
            (Self::Number(_), Self::Text(_)) => Ordering::Greater,
        }
    }
}

impl PartialOrd for Setting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// How one kind of element is drawn: its colour and other settings, by name.
pub type Appearance = Rc<BTreeMap<&'static str, Setting>>;

/// The appearance of surfaces, curves and points, and the visibility. An appearance that is `None` is inherited.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Style {
    pub surface: Option<Appearance>,
    pub curve: Option<Appearance>,
    pub point: Option<Appearance>,
    pub is_hidden: bool,
}

impl Style {
    /// Returns this style, with the appearances that it lacks taken from `below`. It is hidden if either is.
    pub fn layered_over(&self, below: &Self) -> Self {
        let either =
            |own: &Option<Appearance>, other: &Option<Appearance>| own.as_ref().or(other.as_ref()).cloned();
        Self {
            surface: either(&self.surface, &below.surface),
            curve: either(&self.curve, &below.curve),
            point: either(&self.point, &below.point),
            is_hidden: self.is_hidden || below.is_hidden,
        }
    }

    /// Returns this style with only the appearances that `effective` has too.
    pub fn restricted_to(&self, effective: &Self) -> Self {
        let shared =
            |own: &Option<Appearance>, other: &Option<Appearance>| own.clone().filter(|_| own == other);
        Self {
            surface: shared(&self.surface, &effective.surface),
            curve: shared(&self.curve, &effective.curve),
            point: shared(&self.point, &effective.point),
            is_hidden: self.is_hidden,
        }
    }
}

/// A cache of the style of each assignment. Equal appearances share one copy.
#[derive(Default)]
pub struct StyleCache<'f> {
    assignments: HashMap<Entity<'f>, Style>,
    appearances: BTreeSet<Appearance>,
}

impl<'f> StyleCache<'f> {
    pub fn of(&mut self, assignment: Entity<'f>) -> &Style {
        self.assignments.entry(assignment).or_insert_with(|| {
            let [mut surface, mut curve, mut point] = <[AppearanceBuilder; 3]>::default();
            for style in assignment.entities("styles").take(MAX_STYLES_PER_LIST) {
                if style.is_a("surface_style_usage") {
                    surface.add_side(style, &mut curve);
                } else if style.is_a("curve_style") {
                    curve.add_curve(style);
                } else if style.is_a("point_style") {
                    point.add_point(style);
                }
            }
            surface.simplify_back_colour();
            let [surface, curve, point] = [surface, curve, point].map(|settings| {
                let appearance =
                    Some(Appearance::new(settings.0)).filter(|appearance| !appearance.is_empty())?;
                self.appearances.insert(appearance.clone());
                self.appearances.get(&appearance).cloned()
            });
            Style { surface, curve, point, is_hidden: false }
        })
    }
}

/// How many members of a list of styles are read. ISO 10303-46 allows one of each kind, and has fewer kinds than this.
const MAX_STYLES_PER_LIST: usize = 16;

const BACK_COLOUR: &str = "back colour";

/// An appearance that is being read. The first value for each name counts.
#[derive(Default)]
struct AppearanceBuilder(BTreeMap<&'static str, Setting>);

impl AppearanceBuilder {
    fn add_side(&mut self, usage: Entity, curve: &mut Self) {
        let is_back = usage.get("side").enumeration().as_deref() == Some("negative");
        let name = if is_back { BACK_COLOUR } else { COLOUR };
        for element in usage.get("style").get("styles").entities().take(MAX_STYLES_PER_LIST) {
            let mut fills = element.get("fill_area").get("fill_styles").entities().take(MAX_STYLES_PER_LIST);
            self.add_text(name, fills.find_map(|fill| colour(fill.get("fill_colour"))));
            self.add_text(name, colour(element.get("surface_colour")));
            self.add_text(
                "shading",
                element.get("rendering_method").enumeration().map(|name| name.replace('_', " ")),
            );
            for property in element.entities("properties").take(MAX_STYLES_PER_LIST) {
                for (name, attribute) in RENDERING_NUMBERS {
                    self.add_number(name, property.get(attribute));
                }
                self.add_text("specular colour", colour(property.get("specular_colour")));
            }
            if let Some(boundary) = element.entity("style_of_boundary") {
                curve.add_curve(boundary);
            }
        }
    }

    fn add_curve(&mut self, style: Entity) {
        self.add_text(COLOUR, colour(style.get("curve_colour")));
        self.add_text("font", name_of(style.get("curve_font")));
        self.add_number("width", style.get("curve_width"));
    }

    fn add_point(&mut self, style: Entity) {
        self.add_text(COLOUR, colour(style.get("marker_colour")));
        self.add_text("marker", style.get("marker").enumeration().or_else(|| name_of(style.get("marker"))));
        self.add_number("size", style.get("marker_size"));
    }

    /// Drops a back colour that equals the front colour. If there is no front colour, the back colour becomes it.
    fn simplify_back_colour(&mut self) {
        if let Some(back) = self.0.remove(BACK_COLOUR)
            && *self.0.entry(COLOUR).or_insert(back.clone()) != back
        {
            self.0.insert(BACK_COLOUR, back);
        }
    }

    fn add_text(&mut self, name: &'static str, text: Option<String>) {
        if let Some(text) = text {
            self.0.entry(name).or_insert(Setting::Text(text));
        }
    }

    /// Adds a setting from a plain number or a `measure_with_unit`.
    fn add_number(&mut self, name: &'static str, value: Value) {
        if let Some(number) = value.number().or_else(|| value.get("value_component").number()) {
            self.0.entry(name).or_insert(Setting::Number(number));
        }
    }
}

/// Reads a colour as `#rrggbb`.
fn colour(reference: Value) -> Option<String> {
    let entity = reference.entity()?;
    if !entity.is_a("colour_rgb") {
        let name = name_of(reference)?;
        return PRE_DEFINED_COLOURS
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, rgb)| (*rgb).to_owned());
    }
    // In single precision, which many exporters use, so that 0.7 and their 0.69999999 are one colour.
    let [red, green, blue] = ["red", "green", "blue"]
        .map(|channel| entity.get(channel).number().map(|share| (share as f32 * 255.0).round() as u8));
    Some(format!("#{:02x}{:02x}{:02x}", red?, green?, blue?))
}

fn name_of(reference: Value) -> Option<String> {
    Some(reference.get("name").text()?.trim().to_lowercase()).filter(|name| !name.is_empty())
}
