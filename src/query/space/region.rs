//! The region of a search in design space, and the parsers of its parameters.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::model::geometry::{BoundingBox, Vector};

/// Where to search: around a part, or in a box. If both are given, a hit must satisfy both.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Region {
    /// Search around this item, wherever the assembly uses it
    pub part: Option<String>,
    /// Search around only the instance of the part that has this id
    pub instance: Option<String>,
    /// How far from the part, in millimetres
    pub distance: Option<f64>,
    /// Search between two opposite corners, in millimetres
    pub corners: Option<[Vector; 2]>,
    /// Leave out what only reaches into the box
    pub wholly_inside: bool,
}

impl Region {
    /// Fails if the parameters do not fit together. A distance of 0 and a false `wholly_inside` count as absent, since
    /// SOAP toolkits send those for what the caller has left out.
    pub(super) fn check(&self) -> Result<()> {
        let has_distance = self.distance.is_some_and(|distance| distance != 0.0);
        let fault = match (&self.part, self.corners) {
            (None, None) => "a search in design space needs a part or a box",
            (None, _) if has_distance || self.instance.is_some() => "a distance or an instance needs a part",
            (_, None) if self.wholly_inside => "a search for what is wholly inside needs a box",
            _ => return Ok(()),
        };
        Err(Error::invalid(fault))
    }

    pub(super) fn search_box(&self) -> Option<BoundingBox> {
        BoundingBox::around(self.corners?)
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

pub fn read_distance(text: &str) -> Result<f64> {
    let refuse = || Error::invalid(format_args!("{text:?} is not a number of millimetres, 0 or more"));
    number(text).filter(|&distance| distance >= 0.0).ok_or_else(refuse)
}

pub fn read_corners(text: &str) -> Result<[Vector; 2]> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    match words.take(7).map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[a, b, c, x, y, z]) => Ok([[a, b, c], [x, y, z]]),
        _ => Err(Error::invalid(format_args!("{text:?} is not six numbers: x, y and z of two corners"))),
    }
}
