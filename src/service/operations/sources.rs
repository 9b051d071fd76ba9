//! `plm source` and `plm project`: listing what has been loaded, and removing it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Serialize;

use super::audit::AuditAction;
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, did_you_mean};
use crate::base::text::printable;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, IdBitmap, IdSet, Objects, Source, SourceId};
use crate::model::names::{Item, Item_instance};
use crate::service::access::{Permissions, Right, project_name, typed_project_name};
use crate::service::history;
use crate::service::import::INSERTED;
use crate::service::write::{self, denied};

/// An error lists this many of the sources that a name fits.
const LISTED_MATCHES: usize = 10;

/// A line of text names this many of a source's products.
const NAMED_PRODUCTS: usize = 3;

/// An imported file that still states something.
#[derive(Serialize)]
pub struct SourceEntry {
    /// The path, with ` #N` if the user sees several sources of that path in the project.
    pub name: String,
    pub project: String,
    pub items: usize,
    pub objects: usize,
    /// The ids of its top-level items.
    pub products: Vec<String>,
    #[serde(skip)]
    path: String,
    /// Its number counts all sources of the store, so no user is told this name.
    #[serde(skip)]
    stored_name: String,
}

impl SourceEntry {
    /// Such as `  (G-100, P-1)`, to follow the name. It is empty if there are no products.
    pub fn products_note(&self) -> String {
        let named = self.products[..self.products.len().min(NAMED_PRODUCTS)].join(", ");
        match self.products.len() {
            0 => String::new(),
            1..=NAMED_PRODUCTS => format!("  ({named})"),
            all => format!("  ({named} and {} more)", all - NAMED_PRODUCTS),
        }
    }
}

/// A project, with the counts of what the user sees in it.
#[derive(Serialize)]
pub struct ProjectEntry {
    pub name: String,
    pub sources: usize,
    pub items: usize,
    pub objects: usize,
}

/// What the removal of a source or a project has done, or would do.
#[derive(Serialize)]
pub struct RemovalReport {
    pub project: String,
    /// `None` if the whole project is removed.
    pub source: Option<String>,
    /// `None` in a dry run, and if nothing could be removed.
    pub commit: Option<u64>,
    pub dry_run: bool,
    /// The ids of the items that are gone.
    pub removed: Vec<String>,
    /// The ids of the items that stay, since something else states or needs them.
    pub kept: Vec<String>,
}

impl Service {
    /// The sources of which the session sees every object, by project and name. The name of any other could betray
    /// what is hidden.
    pub fn sources(&self, session: &Session) -> Result<Vec<SourceEntry>> {
        let budget = Budget::new(self.limits());
        let (permissions, mut entries) = (self.permissions(session, &budget)?, Vec::new());
        let graph = permissions.graph();
        for (id, source) in graph.sources() {
            if is_listed(id, &permissions, &budget)? {
                let path = path_of(graph, id, source);
                entries.push(SourceEntry {
                    name: path.clone(),
                    path,
                    stored_name: source.name.to_string(),
                    products: products_of(graph, id),
                    project: source.project.to_string(),
                    items: graph.claimed_by(id).filter(|&object| graph.is_a(object, Item)).count(),
                    objects: graph.claimed_by(id).count(),
                });
            }
        }
        entries.sort_by(|a, b| (&a.project, &a.path).cmp(&(&b.project, &b.path)));
        entries.chunk_by_mut(|a, b| a.project == b.project).for_each(number_namesakes);
        Ok(entries)
    }

    /// The projects in which the session sees something, by name.
    pub fn projects(&self, session: &Session) -> Result<Vec<ProjectEntry>> {
        let budget = Budget::new(self.limits());
        let permissions = self.permissions(session, &budget)?;
        let (graph, mut projects) = (permissions.graph(), BTreeMap::<_, (usize, IdBitmap)>::new());
        for (id, source) in
            graph.sources().filter(|(_, it)| permissions.scope.has_in(Right::View, &it.project))
        {
            let (sources, objects) = projects.entry(source.project.as_str()).or_default();
            *sources += usize::from(is_listed(id, &permissions, &budget)?);
            for object in graph.claimed_by(id).filter(|&object| permissions.sees(object)) {
                budget.spend(1)?;
                if permissions.projects_with(Right::View, object).any(|project| project == source.project) {
                    objects.insert(object);
                }
            }
        }
        let entries = projects.into_iter().map(|(name, (sources, objects))| ProjectEntry {
            name: name.to_owned(),
            sources,
            items: objects.iter().filter(|&object| graph.is_a(object, Item)).count(),
            objects: objects.len(),
        });
        Ok(entries.filter(|entry| entry.objects > 0).collect())
    }

    /// Removes one source. `names` are the ways to read what the user typed, best first. Each may be a whole name, or
    /// the end of a path.
    pub fn remove_source(
        &self,
        session: &Session,
        names: &[String],
        project: Option<&str>,
        dry_run: bool,
    ) -> Result<RemovalReport> {
        let mut sources = self.sources(session)?;
        sources.retain(|source| project.is_none_or(|name| source.project == project_name(name)));
        let source = find_source(&sources, names)?;
        self.remove(session, &source.project, Some(source), dry_run)
    }

    /// Removes all sources of a project, and all that was written in it. Grants on it stay.
    pub fn remove_project(&self, session: &Session, name: &str, dry_run: bool) -> Result<RemovalReport> {
        let projects = self.projects(session)?;
        let named = |name| projects.iter().find(|project| project.name == name);
        let Some(project) = named(name).or_else(|| named(project_name(name))) else {
            let names = Vec::from_iter(projects.iter().map(|project| typed_project_name(&project.name)));
            let hint = did_you_mean(name, names.iter().map(String::as_str));
            return Err(Error::invalid(format_args!("there is no project {name:?}{hint}")));
        };
        self.remove(session, &project.name, None, dry_run)
    }

    fn remove(
        &self,
        session: &Session,
        project: &str,
        source: Option<&SourceEntry>,
        dry_run: bool,
    ) -> Result<RemovalReport> {
        let make = |pending: &mut super::commit::PendingCommit| {
            let graph = pending.permissions.graph();
            if !pending.permissions.scope.has_in(Right::Write, project) {
                return Err(denied(session, format_args!("delete in the project {project}")));
            }
            let is_meant = |it: &Source| {
                it.project == project && source.is_none_or(|meant| it.name == meant.stored_name.as_str())
            };
            let meant = graph.sources().filter(|(_, it)| is_meant(it)).map(|(id, _)| id);
            let sources =
                BTreeSet::from_iter(meant.flat_map(|id| [Some(id), graph.earlier_source_of(id)]).flatten());
            write::withdraw(&mut pending.transaction, &sources, &pending.permissions)?;
            let path = source.map(|source| source.path.as_str());
            let what = match path {
                Some(name) => format!(
                    "source {}",
                    Path::new(name).file_name().map_or(name.into(), |it| it.to_string_lossy())
                ),
                None => format!("project {project}"),
            };
            pending.detail = format!("project {project}: {}", path.unwrap_or("all sources"));
            let budget = &Budget::for_commit(self.limits());
            pending.summary = Some(format!("remove {what}: {}", pending.describe_net(budget)?));

            let after = pending.as_step(budget)?.after;
            let claimed = sources.iter().flat_map(|&id| graph.claimed_by(id));
            let items: IdSet = claimed.filter(|&id| graph.is_a(id, Item)).collect();
            Ok([false, true]
                .map(|stays| history::sorted_ids(graph, items.iter().filter(|&id| after.sees(id) == stays))))
        };
        let ([removed, kept], commit) = match dry_run {
            true => (self.dry_run(session, make)?, None),
            false => {
                self.commit(session, AuditAction::Remove, make).map(|done| (done.outcome, done.number))?
            }
        };
        let (project, source) = (project.to_owned(), source.map(|source| source.name.clone()));
        Ok(RemovalReport { project, source, commit, dry_run, removed, kept })
    }
}

/// Whether the source is a file that states something, and the user sees all of that.
fn is_listed(id: SourceId, permissions: &Permissions, budget: &Budget) -> Result<bool> {
    let graph = permissions.graph();
    let may_view =
        |source: &Source| !source.is_written() && permissions.scope.has_in(Right::View, &source.project);
    budget.spend(1)?;
    // The earlier states of a product are listed and removed with its newest file.
    Ok(graph.source(id).is_some_and(may_view)
        && graph.current_source_of(id).is_none_or(|current| graph.claimed_by(current).next().is_none())
        && graph.claimed_by(id).next().is_some()
        && !budget.any(graph.claimed_by(id), |object| Ok(!permissions.sees(object)))?)
}

/// A source's name without the number that makes it unique in the store.
pub(super) fn path_of(graph: &Graph, id: SourceId, source: &Source) -> String {
    // A source of earlier states has the name of the current one, and an ending.
    let current = graph.current_source_of(id).unwrap_or(id);
    let name = graph.source(current).unwrap_or(source).name.as_str();
    if name.starts_with(INSERTED) {
        return source.name.to_string();
    }
    let ending = source.name.strip_prefix(name).unwrap_or_default();
    format!("{}{ending}", name.trim_end_matches(format!(" #{}", current.0).as_str()))
}

/// The ids, or else the names, of the items that a source states and does not use.
fn products_of(graph: &Graph, source: SourceId) -> Vec<String> {
    let instances = graph.claimed_by(source).filter(|&id| graph.is_a(id, Item_instance));
    let used: IdSet = instances.filter_map(|id| graph.item_of(id)).collect();
    let label = |item| {
        let mut texts = [Item::Id, Item::Name].into_iter().filter_map(|role| graph.text(item, role));
        texts.find(|text| !text.trim().is_empty()).unwrap_or("(no id)").to_owned()
    };
    let tops = graph.claimed_by(source).filter(|&id| graph.is_a(id, Item) && !used.contains(id));
    let mut products = Vec::from_iter(tops.map(label));
    products.sort_unstable();
    products
}

/// Numbers the sources that share a path. `entries` are those of one project, sorted by path.
fn number_namesakes(entries: &mut [SourceEntry]) {
    let paths = BTreeSet::from_iter(entries.iter().map(|entry| entry.path.clone()));
    for namesakes in entries.chunk_by_mut(|a, b| a.path == b.path).filter(|run| run.len() > 1) {
        let path = namesakes[0].path.clone();
        let names =
            (1_usize..).map(|number| format!("{path} #{number}")).filter(|name| !paths.contains(name));
        namesakes.iter_mut().zip(names).for_each(|(entry, name)| entry.name = name);
    }
}

fn find_source<'a>(sources: &'a [SourceEntry], names: &[String]) -> Result<&'a SourceEntry> {
    let typed = names.first().map_or("", String::as_str);
    let ends_with = |source: &&SourceEntry| {
        let mut starts = [&source.name, &source.path].into_iter().filter_map(|name| name.strip_suffix(typed));
        !typed.is_empty() && starts.any(|start| start.ends_with(['/', '\\', ':']))
    };
    let whole = names
        .iter()
        .map(|name| Vec::from_iter(sources.iter().filter(|it| it.name == *name || it.path == *name)));
    let mut candidates = whole.chain([sources.iter().filter(ends_with).collect()]);
    match candidates.find(|found| !found.is_empty()).as_deref() {
        Some([one]) => Ok(one),
        Some(several) => {
            let line = |it: &&SourceEntry| {
                let quote = if it.name.contains(' ') { "\"" } else { "" };
                let (project, products) = (typed_project_name(&it.project), it.products_note());
                format!("\n  {quote}{}{quote} --project {project}{}", it.name, printable(&products))
            };
            let lines = String::from_iter(several.iter().take(LISTED_MATCHES).map(line));
            Err(Error::invalid(format_args!(
                "{typed:?} fits {} sources. Name one of them:{lines}",
                several.len()
            )))
        }
        None => {
            let hint = did_you_mean(
                typed,
                sources.iter().filter_map(|source| source.name.rsplit(['/', '\\']).next()),
            );
            Err(Error::invalid(format_args!("plm source list has no source {typed:?}{hint}")))
        }
    }
}

/// The project that an import means by `name`. A stored one with blanks around its name can still be named as it is.
pub(super) fn named_project<'a>(graph: &Graph, name: &'a str) -> Result<&'a str> {
    let is_stored = || graph.sources().any(|(_, source)| source.project == name);
    match project_name(name) {
        trimmed if trimmed != name && is_stored() => Ok(name),
        "" => Err(Error::invalid("the name of the project is blank")),
        trimmed => Ok(trimmed),
    }
}
