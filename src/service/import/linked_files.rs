//! Files that refer to each other, loaded as one structure.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::file::{self, LoadedFile, OpenedFile};
use super::file_source::FileSource;
use super::merge::SourceMerge;
use super::report::SourceReport;
use super::{ConflictMode, ImportContext, Unrestricted};
use crate::base::error::{Error, Result};
use crate::model::draft::{Dataset, Notes, Record};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, ObjectId, Objects, StoreId, Transaction, depth_first};
use crate::model::names::*;
use crate::store::ContentHash;

/// Loads files from one [`FileSource`] and keeps them, each once however many others refer to it.
pub struct FileLoader<'a> {
    file_source: &'a mut FileSource,
    context: &'a ImportContext<'a>,
    is_in_archive: bool,
    numbers: HashMap<PathBuf, usize>,
    files: Vec<(PathBuf, LoadedFile)>,
}

impl<'a> FileLoader<'a> {
    pub fn new(file_source: &'a mut FileSource, context: &'a ImportContext<'a>) -> Self {
        Self { file_source, context, is_in_archive: false, numbers: HashMap::default(), files: Vec::new() }
    }

    pub fn file(&self, number: usize) -> (&Path, &LoadedFile) {
        let (path, file) = &self.files[number];
        (path, file)
    }

    /// Loads a file and all that it refers to. Returns its number.
    pub fn load(&mut self, path: &Path) -> Result<usize> {
        let mut waiting = vec![path.to_owned()];
        while let Some(next) = waiting.pop() {
            if !self.numbers.contains_key(&next) {
                let file = self.open(&next).map_err(|error| error.at(next.display()))?;
                waiting.extend(file.linked.iter().rev().map(|(linked, _)| linked.clone()));
                self.numbers.insert(next.clone(), self.files.len());
                self.files.push((next, file));
            }
        }
        Ok(self.numbers[path])
    }

    fn open(&mut self, path: &Path) -> Result<LoadedFile> {
        match file::open(self.file_source, path, self.context)? {
            OpenedFile::File(file) => Ok(*file),
            OpenedFile::Archive(..) if self.is_in_archive => {
                Err(Error::invalid("an archive inside an archive is not read"))
            }
            OpenedFile::Archive(mut file_source, hash) => {
                FileLoader { is_in_archive: true, ..FileLoader::new(&mut file_source, self.context) }
                    .into_file(hash)
            }
        }
    }

    /// All that an archive holds, as if it were one file.
    fn into_file(mut self, hash: ContentHash) -> Result<LoadedFile> {
        let members = self.file_source.product_files();
        if members.is_empty() {
            return Err(Error::invalid("the archive holds no STEP file"));
        }
        let numbers = members.iter().map(|member| self.load(member)).collect::<Result<Vec<_>>>()?;
        let mut notes = Notes::default();
        let data = self.merge_files(&self.reached_from(numbers), &mut |path, member| {
            notes.merge_nested(path.display(), member)
        })?;
        Ok(LoadedFile { data, notes, hash, tried: Vec::new(), found: Vec::new(), linked: Vec::new() })
    }

    /// The files and all that they refer to, each after what it refers to.
    pub fn reached_from(&self, numbers: impl IntoIterator<Item = usize>) -> Vec<usize> {
        depth_first(numbers, |number| self.files[number].1.linked.iter().map(|(path, _)| self.numbers[path]))
            .finished
    }

    /// Those of `named` that no other one leads to. Of a cycle of files, the first counts.
    pub fn roots(&self, named: &[usize]) -> Vec<usize> {
        // Whatever refers to a file finishes after it, so going backwards meets the roots first.
        let mut covered = vec![false; self.files.len()];
        let mut is_root = covered.clone();
        for number in self.reached_from(named.iter().copied()).into_iter().rev() {
            if !covered[number] {
                is_root[number] = true;
                self.reached_from([number]).into_iter().for_each(|reached| covered[reached] = true);
            }
        }
        named.iter().copied().filter(|&number| is_root[number]).collect()
    }

    /// The objects of a root file and of all that it refers to, as one dataset. Call it once for each root: it may
    /// move the root's data out.
    pub fn take_dataset(&mut self, root: usize, report: &mut SourceReport) -> Result<Dataset> {
        let set = self.reached_from([root]);
        self.merge_files(&set, &mut |path, notes| report.add_notes(&path.to_string_lossy(), notes))
    }

    /// Merges files into one dataset by the rules of any import, in a temporary graph.
    fn merge_files(&mut self, set: &[usize], note: &mut dyn FnMut(&Path, &Notes)) -> Result<Dataset> {
        if let &[only] = set {
            let (path, file) = &mut self.files[only];
            note(path, &file.notes);
            return Ok(std::mem::take(&mut file.data));
        }
        let mut scratch = Transaction::new(Graph::new(StoreId::from_random([0; 5])));
        let mut stored_ids: HashMap<usize, Vec<ObjectId>> = HashMap::default();
        let mut counterparts = HashMap::default();
        for &number in set {
            let (path, file) = &self.files[number];
            let links = file.linked.iter().filter_map(|(linked, definition)| {
                let (other, item) = (self.numbers[linked], file.data.item_of((*definition)?)?);
                let known =
                    counterparts.entry(other).or_insert_with(|| StubTargets::of(&self.files[other].1.data));
                let top = known.find(file.data.text(item, Item::Id))?;
                Some((item, ((*definition)?, stored_ids.get(&other)?[top.index()])))
            });
            let source = scratch.find_or_add_source("", &path.to_string_lossy());
            let merge = SourceMerge {
                source,
                on_conflict: ConflictMode::KeepBoth,
                rights: &Unrestricted,
                links: links.collect(),
            };
            let mut notes = Notes::default();
            stored_ids.insert(number, merge.run(&mut scratch, file.data.clone(), &mut notes)?.ids);
            note(path, &file.notes);
            note(path, &notes);
        }
        Ok(to_dataset(scratch.graph()))
    }
}

/// The definitions in a file that a stub in another one may stand for.
struct StubTargets<'a> {
    /// `None` for an item id that has several.
    by_item_id: HashMap<Option<&'a str>, Option<ObjectId>>,
    only_top: Option<ObjectId>,
}

impl<'a> StubTargets<'a> {
    fn of(data: &'a Dataset) -> Self {
        let views = || data.of_type(Design_discipline_item_definition);
        let mut by_item_id = HashMap::default();
        for view in views() {
            let item_id = data.item_of(view).and_then(|item| data.text(item, Item::Id));
            by_item_id.entry(item_id).and_modify(|only| *only = None).or_insert(Some(view));
        }
        let mut tops = views().filter(|&view| data.where_used(view).next().is_none());
        Self { by_item_id, only_top: tops.next().filter(|_| tops.next().is_none()) }
    }

    /// The definition of the item with the stub's id, or else the file's only top-level definition.
    fn find(&self, item_id: Option<&'a str>) -> Option<ObjectId> {
        self.by_item_id.get(&item_id).copied().flatten().or(self.only_top)
    }
}

fn to_dataset(graph: &Graph) -> Dataset {
    let records = (0..graph.next_id().0).map(|number| {
        let object = graph.get(ObjectId(number))?;
        Some(Record { ty: object.ty, owner: object.owner, fields: object.fields().to_vec(), line: 0 })
    });
    Dataset::new(records.collect())
}
