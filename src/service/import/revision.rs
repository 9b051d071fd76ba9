//! The decision which stored source, if any, each file revises. It is made before anything is merged, so the files of
//! one import do not revise each other.

use std::cmp::Reverse;
use std::path::Path;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::file::LoadedFile;
use super::made_up::{definitions, is_made_up, item_id};
use super::outline::Outline;
use super::source_file::{SourceFile, source_assignments};
use super::{ConflictMode, INSERTED, ImportContext};
use crate::base::error::Result;
use crate::model::draft::Dataset;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, SourceId};
use crate::model::names::*;

/// How many stored items, documents or sources each look-up in an index may yield.
const MAX_CANDIDATES: usize = 16;

/// What one file is to the stored sources. The default is a new product.
#[derive(Default, Clone)]
pub struct Revision {
    /// The source whose claims the file replaces.
    pub source: Option<SourceId>,
    /// Sources that state nothing more than that one, such as a copy of its file. They become part of it.
    pub absorbed: Vec<SourceId>,
    /// Sources of the same product that keep their claims, because they state what this file cannot. Where they
    /// differ from it, the file wins.
    pub outranked: Vec<SourceId>,
    /// The stored top-level items that the file revises.
    pub tops: Vec<ObjectId>,
    /// The stored file that it revises.
    pub file: Option<SourceFile>,
}

/// What a file has in common with a source whose newer state it may be, the best evidence first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    PathAndContent,
    Content,
    Path,
    Product,
}

/// Finds the [`Revision`] of files, in one snapshot.
pub struct RevisionFinder<'a> {
    graph: &'a Graph,
    context: &'a ImportContext<'a>,
    outlines: HashMap<SourceId, Rc<StoredOutline>>,
    /// The sources that a file of this import revises.
    taken: HashSet<SourceId>,
}

struct StoredOutline {
    outline: Outline,
    main: Option<SourceFile>,
    /// The files other than the main one, by name.
    others: HashMap<String, Vec<SourceFile>>,
    /// The items that are the top of another file, by their id.
    linked: HashMap<String, Vec<ObjectId>>,
    may_reload: bool,
}

impl<'a> RevisionFinder<'a> {
    pub fn new(graph: &'a Graph, context: &'a ImportContext<'a>) -> Self {
        Self { graph, context, outlines: HashMap::default(), taken: HashSet::default() }
    }

    /// The revision of each of `files`. `wanted` are those to decide on, each before the files that it links to.
    /// `unchanged` are the sources of the files that this import skips.
    pub fn find(
        mut self,
        files: &[LoadedFile],
        wanted: &[usize],
        unchanged: &HashSet<SourceId>,
    ) -> Result<Vec<Revision>> {
        let mut revisions = vec![Revision::default(); files.len()];
        if self.graph.len() == 0 {
            return Ok(revisions);
        }
        let (mut matches, mut outlines) = (Vec::new(), HashMap::default());
        for &number in wanted {
            let (file, outline) = (&files[number], Outline::of_file(&files[number].data));
            let date = file.source_file.and_then(|own| own.date(&file.data));
            for source in self.candidates(&outline, Some(file)) {
                if let Some(evidence) = self.weigh(file, &outline, source, &mut revisions[number])? {
                    let common = outline.common_parts(&self.outline(source).outline);
                    matches.push((evidence, Reverse(date), number, Reverse((common, source))));
                }
            }
            outlines.insert(number, outline);
        }

        matches.sort_unstable();
        let mut is_restated = vec![false; files.len()];
        for &(evidence, _, number, Reverse((_, source))) in &matches {
            if revisions[number].source.is_none() && !self.taken.contains(&source) {
                self.assign(&mut revisions[number], source);
                is_restated[number] = evidence <= Evidence::Content;
                // A file that is only read again has nothing new to hold against the others of its product.
                revisions[number].outranked.retain(|_| !is_restated[number]);
            }
        }
        for &number in wanted {
            self.follow_links(files, number, &outlines, &mut revisions);
        }
        for (.., number, Reverse((_, source))) in matches {
            let revision = &mut revisions[number];
            let Some(revised) = revision.source.filter(|_| !self.taken.contains(&source)) else { continue };
            if !unchanged.contains(&source) && self.adds_nothing_to(source, revised) {
                self.taken.insert(source);
                revision.absorbed.push(source);
            } else if !is_restated[number] && self.shares_a_top_item(source, revision) {
                revision.outranked.push(source);
            }
        }
        Ok(revisions)
    }

    /// The revision of a container that is inserted. Under a known name it replaces what that name brought. Without
    /// one it may be a mere addition, so it outranks the sources of its product and takes nothing from them.
    pub fn find_for_container(mut self, data: &Dataset, known: Option<SourceId>) -> Revision {
        let mut revision = Revision::default();
        if let Some(source) = known {
            self.assign(&mut revision, source);
        } else if self.goes_by_product() {
            let outline = Outline::of_file(data);
            for source in self.candidates(&outline, None) {
                let stored = self.outline(source);
                if stored.may_reload && outline.is_same_product(&stored.outline) {
                    outrank(&mut revision, source, &stored);
                }
            }
        }
        revision
    }

    fn goes_by_product(&self) -> bool {
        !matches!(self.context.options.on_conflict, ConflictMode::KeepBoth | ConflictMode::Fail)
    }

    fn assign(&mut self, revision: &mut Revision, source: SourceId) {
        let stored = self.outline(source);
        self.taken.insert(source);
        (revision.source, revision.file) = (Some(source), stored.main);
        revision.tops = stored.outline.tops.iter().map(|top| top.item).collect();
    }

    /// The sources of the project that the indexes lead to from a file's path, content and top-level ids.
    fn candidates(&self, outline: &Outline, file: Option<&LoadedFile>) -> Vec<SourceId> {
        let (graph, project) = (self.graph, self.context.project);
        let mut holders = Vec::new();
        if let Some((own, data)) = file.and_then(|file| Some((file.source_file?, &file.data))) {
            holders.extend(SourceFile::with_content(graph, own.hash(data)).map(|same| same.representation));
            holders.extend(graph.with_text(Document::Document_id, own.name(data)).take(MAX_CANDIDATES));
        }
        for top in outline.tops.iter().take(MAX_CANDIDATES) {
            let items = graph.with_text(Item::Id, &top.id);
            let items =
                if is_made_up(&top.id) { items.take(MAX_CANDIDATES).collect() } else { newest(items) };
            for item in items {
                holders.extend(newest(source_assignments(graph, item)));
                // A package or a container has no file of its own.
                let role = Design_discipline_item_definition::Item_instance;
                let is_unused = definitions(graph, item)
                    .take(MAX_CANDIDATES)
                    .all(|view| graph.target(view, role).is_none());
                holders.extend(is_unused.then_some(item));
            }
        }
        let objects = holders.into_iter().filter_map(|id| graph.get(id));
        let mut sources = Vec::from_iter(objects.flat_map(|object| object.sources().take(MAX_CANDIDATES)));
        sources.extend(file.and_then(|file| graph.find_source(project, &file.name())).map(|(id, _)| id));
        sources.sort_unstable();
        sources.dedup();
        sources.retain(|&id| {
            graph.source(id).is_some_and(|source| source.project == project && !source.is_written())
        });
        sources
    }

    /// Why the file may replace the claims of `source`, if it may. If it only outranks it, that goes into `revision`.
    fn weigh(
        &mut self,
        file: &LoadedFile,
        outline: &Outline,
        source: SourceId,
        revision: &mut Revision,
    ) -> Result<Option<Evidence>> {
        let (graph, data, name) = (self.graph, &file.data, file.name());
        let Some(record) = graph.source(source) else { return Ok(None) };
        if record.holds_earlier_states() {
            // A product that a newer file left behind is no one's but this file's.
            let is_kept_there =
                |item| source_assignments(graph, item).any(|id| is_claimed(graph, id, source));
            let tops = outline.tops.iter().take(MAX_CANDIDATES).filter(|top| !is_made_up(&top.id));
            if self.goes_by_product()
                && tops.flat_map(|top| newest(graph.with_text(Item::Id, &top.id))).any(is_kept_there)
            {
                revision.outranked.push(source);
            }
            return Ok(None);
        }
        let stored = self.outline(source);
        let is_same_path = record.path() == name
            && outline.is_same_at_one_path(&stored.outline, Path::new(&name).has_root());
        if !stored.may_reload {
            if is_same_path {
                self.context.rights.check_reload(source)?;
            }
            return Ok(None);
        }
        let both = file.source_file.zip(stored.main);
        // Under two links, two files with equal content are two parts.
        let is_same_content = both.is_some_and(|(own, main)| {
            own.hash(data) == main.hash(graph) && (!file.is_linked || own.name(data) == main.name(graph))
        });
        let has_several_products = stored.main.is_none() && !stored.outline.files.is_empty();
        match (is_same_path, is_same_content) {
            (true, true) => return Ok(Some(Evidence::PathAndContent)),
            (false, true) => return Ok(Some(Evidence::Content)),
            (true, false) => return Ok(Some(Evidence::Path)),
            _ if self.take_out(file, outline, source, false, revision) || has_several_products => {
                return Ok(None);
            }
            _ if !self.goes_by_product() || !outline.is_same_product(&stored.outline) => return Ok(None),
            _ => {}
        }

        // A file replaces only what it could have stated itself: a list of parts does not take away their geometry.
        let is_same_format = !record.name.starts_with(INSERTED)
            && file.source_file.map(|own| own.format(data)) == stored.main.map(|main| main.format(graph));
        let has_shape = outline.has_shape || file.has_missing_link || !file.links.is_empty();
        if is_same_format && (has_shape || !stored.outline.has_shape && outline.has_parts()) {
            return Ok(Some(Evidence::Product));
        }
        outrank(revision, source, &stored);
        Ok(None)
    }

    /// Earlier releases made one source of a whole zip or set of linked files. If `file` is one of those, it outranks
    /// that source, and continues its own document.
    fn take_out(
        &mut self,
        file: &LoadedFile,
        outline: &Outline,
        source: SourceId,
        is_linked_from_it: bool,
        revision: &mut Revision,
    ) -> bool {
        let (graph, stored) = (self.graph, self.outline(source));
        let Some(own) = file.source_file else { return false };
        let is_same = |other: &&SourceFile| {
            let is_our_top =
                |item| outline.tops.iter().any(|top| top.id == item_id(graph, item) && !is_made_up(&top.id));
            is_linked_from_it
                || other.hash(graph) == own.hash(&file.data)
                || other.assigned_to(graph).any(is_our_top)
        };
        let Some(&other) = stored.others.get(own.name(&file.data)).and_then(|all| all.iter().find(is_same))
        else {
            return false;
        };
        revision.outranked.push(source);
        (revision.file, revision.tops) = (Some(other), other.assigned_to(graph).collect());
        true
    }

    /// Gives each file that `parent` links to the source that stood behind the same link before, unless it has one.
    /// That finds it even if its own ids are made up.
    fn follow_links(
        &mut self,
        files: &[LoadedFile],
        parent: usize,
        outlines: &HashMap<usize, Outline>,
        revisions: &mut [Revision],
    ) {
        let graph = self.graph;
        let before =
            Vec::from_iter(revisions[parent].source.iter().chain(&revisions[parent].outranked).copied());
        for link in &files[parent].links {
            let Some(outline) = outlines.get(&link.file) else { continue };
            let (file, revision) = (&files[link.file], &mut revisions[link.file]);
            let stub = item_id(&files[parent].data, link.item);
            for &earlier in &before {
                let items = self.outline(earlier).linked.get(stub).cloned().unwrap_or_default();
                let assignments = items.into_iter().flat_map(|item| newest(source_assignments(graph, item)));
                for source in assignments.filter_map(|id| graph.get(id)).flat_map(|object| object.sources()) {
                    let is_free = graph.source(source).is_some_and(|source| {
                        source.project == self.context.project && !source.holds_earlier_states()
                    });
                    if revision.source.is_some()
                        || !is_free
                        || source == earlier
                        || self.taken.contains(&source)
                    {
                        continue;
                    }
                    let stored = self.outline(source);
                    let is_same_file = file.source_file.zip(stored.main).is_some_and(|(own, main)| {
                        own.name(&file.data) == main.name(graph) || !is_made_up(stub)
                    });
                    if stored.may_reload && is_same_file && outline.shares_a_top_with(&stored.outline) {
                        self.assign(revision, source);
                    }
                }
            }
            // The parent's earlier file may have held this part itself.
            let is_new = revision.source.is_none() && revision.file.is_none();
            for &earlier in before.iter().filter(|_| is_new) {
                if !self.take_out(file, outline, earlier, true, revision) {
                    revision.outranked.push(earlier);
                }
            }
        }
    }

    /// Whether `other` states all that `source` does, apart from its file.
    fn adds_nothing_to(&self, source: SourceId, other: SourceId) -> bool {
        let is_about_a_file = |id| {
            let types = [Document, Document_version, Digital_document, Digital_file, Document_assignment];
            let files = &self.outlines[&source].outline.files;
            let target = self.graph.target(id, Document_assignment::Assigned_document).unwrap_or(id);
            types.iter().any(|&ty| self.graph.is_a(id, ty))
                && files.iter().any(|file| file.objects().contains(&target))
        };
        self.graph.claimed_by(source).all(|id| is_claimed(self.graph, id, other) || is_about_a_file(id))
    }

    fn shares_a_top_item(&self, source: SourceId, revision: &Revision) -> bool {
        revision.tops.iter().any(|&top| is_claimed(self.graph, top, source))
    }

    fn outline(&mut self, source: SourceId) -> Rc<StoredOutline> {
        let (graph, rights) = (self.graph, self.context.rights);
        let make = || {
            let outline = Outline::of_source(graph, source);
            let main = outline.main_file(graph);
            let (mut others, mut linked) = (HashMap::<_, Vec<_>>::default(), HashMap::<_, Vec<_>>::default());
            for &file in outline.files.iter().filter(|&&file| Some(file) != main) {
                others.entry(file.name(graph).to_owned()).or_default().push(file);
            }
            let tops: IdSet = outline.tops.iter().map(|top| top.item).collect();
            for &item in outline.items.iter().filter(|&&item| !tops.contains(item)) {
                if source_assignments(graph, item).next().is_some() {
                    linked.entry(item_id(graph, item).to_owned()).or_default().push(item);
                }
            }
            Rc::new(StoredOutline {
                outline,
                main,
                others,
                linked,
                may_reload: rights.check_reload(source).is_ok(),
            })
        };
        Rc::clone(self.outlines.entry(source).or_insert_with(make))
    }
}

fn outrank(revision: &mut Revision, source: SourceId, stored: &StoredOutline) {
    revision.outranked.push(source);
    revision.tops.extend(stored.outline.tops.iter().map(|top| top.item));
}

pub fn is_claimed(graph: &Graph, id: ObjectId, source: SourceId) -> bool {
    graph.get(id).is_some_and(|object| object.claim_of(source).is_some())
}

fn newest(ids: impl Iterator<Item = ObjectId>) -> Vec<ObjectId> {
    let mut ids = Vec::from_iter(ids);
    ids.split_off(ids.len().saturating_sub(MAX_CANDIDATES))
}
