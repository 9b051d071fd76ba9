//! The output of `plm impact` and `plm space`, as text or JSON.

use std::fmt::{self, Display};
use std::io::{self, Write};

use serde::Serialize;

use super::write_json;
use crate::base::text::{pluralize, printable};
use crate::model::RoleId;
use crate::model::geometry::{BoundingBox, Placement};
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;
use crate::query::impact::Impact;
use crate::query::space::{DesignSpaceResult, Hit};

/// A part, a document or a change, as people know it.
#[derive(Serialize)]
struct ObjectSummary<'a> {
    #[serde(rename = "type")]
    type_name: &'static str,
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    level: Option<usize>,
    uid: String,
}

impl<'a> ObjectSummary<'a> {
    fn new(view: &'a View, object: ObjectId) -> Self {
        let text = |roles: &[RoleId]| {
            let found =
                view.owner_chain(object).find_map(|id| roles.iter().find_map(|&role| view.text(id, role)));
            found.filter(|text| !text.trim().is_empty())
        };
        let parts = [Item::Id, Product_identification::Id, Document::Document_id, Document_file::File_id];
        Self {
            type_name: view.type_of(object).map_or("", |ty| ty.name()),
            id: text(&parts).or(text(&[Work_request::Id, Work_order::Id, Activity::Id])).unwrap_or_default(),
            version: text(&[Item_version::Id, Document_version::Id]),
            name: text(&[Item::Name, Document::Name, Observation::Name]),
            status: text(&[Work_request::Status, Activity::Status]),
            level: None,
            uid: view.uid(object).to_string(),
        }
    }
}

impl Display for ObjectSummary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let words = [
            Some(if self.id.is_empty() { "(no id)" } else { self.id }.to_owned()),
            self.version.map(|version| format!("[{version}]")),
            self.name.filter(|&name| name != self.id).map(str::to_owned),
            self.status.map(|status| format!("({status})")),
            self.level.map(|level| format!("({} up)", pluralize(level, "level", "levels"))),
        ];
        f.write_str(&printable(&Vec::from_iter(words.into_iter().flatten()).join("  ")))
    }
}

/// The impact of a change.
#[derive(Serialize)]
struct ImpactReport<'a> {
    parts: Vec<ObjectSummary<'a>>,
    assemblies: Vec<ObjectSummary<'a>>,
    documents: Vec<ObjectSummary<'a>>,
    open_changes: Vec<ObjectSummary<'a>>,
}

pub fn write_impact(impact: &Impact, json: bool, out: &mut dyn Write) -> io::Result<()> {
    let entry = |id| ObjectSummary::new(&impact.view, id);
    let report = ImpactReport {
        parts: impact.parts.iter().map(entry).collect(),
        assemblies: impact
            .assemblies
            .iter()
            .map(|&(id, level)| ObjectSummary { level: Some(level), ..entry(id) })
            .collect(),
        documents: impact.documents.iter().map(entry).collect(),
        open_changes: impact.open_changes.iter().map(entry).collect(),
    };
    if json {
        return write_json(&report, out);
    }
    for (title, entries) in [
        ("Changed parts", report.parts),
        ("Affected assemblies", report.assemblies),
        ("Documents", report.documents),
        ("Other open changes", report.open_changes),
    ] {
        writeln!(out, "{title}: {}", entries.len())?;
        entries.iter().try_for_each(|entry| writeln!(out, "  {entry}"))?;
    }
    Ok(())
}

/// An assembly that was searched, with what was found in it.
#[derive(Serialize)]
struct SearchedAssembly<'a> {
    #[serde(flatten)]
    assembly: ObjectSummary<'a>,
    found: Vec<FoundPart<'a>>,
}

/// One occurrence of a part that a search in design space has found.
#[derive(Serialize)]
struct FoundPart<'a> {
    #[serde(flatten)]
    part: ObjectSummary<'a>,
    path: Vec<&'a str>,
    placement: Placement,
    bounding_box: BoundingBox,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<f64>,
}

impl<'a> FoundPart<'a> {
    fn new(view: &'a View, hit: &Hit) -> Self {
        Self {
            part: ObjectSummary::new(view, hit.definition),
            path: hit
                .instances
                .iter()
                .map(|&id| view.text(id, Item_instance::Id).unwrap_or_default())
                .collect(),
            placement: hit.placement,
            bounding_box: hit.bounds,
            distance: hit.distance,
        }
    }
}

pub fn write_space(space: &DesignSpaceResult, json: bool, out: &mut dyn Write) -> io::Result<()> {
    let searched = space.assemblies.iter().map(|(root, hits)| SearchedAssembly {
        assembly: ObjectSummary::new(&space.view, *root),
        found: hits.iter().map(|hit| FoundPart::new(&space.view, hit)).collect(),
    });
    if json {
        return write_json(&Vec::from_iter(searched), out);
    }
    let rounded = |length: f64| (length * 1000.0).round() / 1000.0 + 0.0;
    let mut count = 0;
    for SearchedAssembly { assembly, found } in searched {
        writeln!(out, "{assembly}")?;
        count += found.len();
        for FoundPart { part, path, placement, distance, .. } in found {
            let [x, y, z] = placement.origin.map(rounded);
            let away =
                distance.map(|distance| format!(", {} mm away", rounded(distance))).unwrap_or_default();
            writeln!(out, "  {part}  as {}  at ({x}, {y}, {z}){away}", printable(&path.join("/")))?;
        }
    }
    writeln!(out, "\n{} found", pluralize(count, "part", "parts"))
}
