//! Files that refer to each other, loaded together. Each is a source of its own, however it is reached.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::ImportContext;
use super::file::{self, Link, LoadedFile};
use super::file_source::FileSource;
use crate::base::error::{Error, Result};
use crate::model::draft::Dataset;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects, depth_first};
use crate::model::names::*;

/// Loads files from one [`FileSource`] and keeps them, each once however many others refer to it.
pub struct FileLoader<'a> {
    file_source: &'a mut FileSource,
    context: &'a ImportContext<'a>,
    is_in_archive: bool,
    numbers: HashMap<PathBuf, usize>,
    files: Vec<LoadedFile>,
}

impl<'a> FileLoader<'a> {
    pub fn new(file_source: &'a mut FileSource, context: &'a ImportContext<'a>) -> Self {
        Self { file_source, context, is_in_archive: false, numbers: HashMap::default(), files: Vec::new() }
    }

    pub fn file(&self, number: usize) -> &LoadedFile {
        &self.files[number]
    }

    pub fn has_loaded(&self, path: &Path) -> bool {
        self.numbers.contains_key(path)
    }

    /// Loads a file and all that it refers to. Returns its number.
    pub fn load(&mut self, path: &Path) -> Result<usize> {
        let mut waiting = vec![(path.to_owned(), false)];
        while let Some((next, is_linked)) = waiting.pop() {
            if !self.has_loaded(&next) {
                let file = self.open(&next).map_err(|error| error.at(next.display()))?;
                waiting.extend(file.linked.iter().rev().map(|(linked, _)| (linked.clone(), !file.is_zip)));
                self.add(file);
            }
            self.files[self.numbers[&next]].is_linked |= is_linked && next != path;
        }
        Ok(self.numbers[path])
    }

    fn add(&mut self, file: LoadedFile) {
        self.numbers.insert(file.path.clone(), self.files.len());
        self.files.push(file);
    }

    fn open(&mut self, path: &Path) -> Result<LoadedFile> {
        let (mut file, inside) = file::open(self.file_source, path, self.context)?;
        let Some(mut inside) = inside else { return Ok(file) };
        if self.is_in_archive {
            return Err(Error::invalid("an archive inside an archive is not read"));
        }
        let members = inside.product_files();
        if members.is_empty() {
            return Err(Error::invalid("the archive holds no STEP file"));
        }
        let mut loader = FileLoader { is_in_archive: true, ..FileLoader::new(&mut inside, self.context) };
        members.iter().try_for_each(|member| loader.load(member).map(drop))?;
        let below = |member: &Path| path.join(member.strip_prefix("/").unwrap_or(member));
        for mut member in loader.files {
            (member.path, member.is_in_zip) = (below(&member.path), true);
            member.linked.iter_mut().for_each(|(linked, _)| *linked = below(linked));
            file.linked.push((member.path.clone(), None));
            self.add(member);
        }
        Ok(file)
    }

    /// The files and all that they refer to, each after what it refers to.
    pub fn reached_from(&self, numbers: impl IntoIterator<Item = usize>) -> Vec<usize> {
        depth_first(numbers, |number| self.files[number].linked.iter().map(|(path, _)| self.numbers[path]))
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

    /// All files by their numbers, with their [`LoadedFile::links`].
    pub fn into_files(mut self) -> Vec<LoadedFile> {
        let mut targets = HashMap::default();
        let mut links_of = |file: &LoadedFile| {
            Vec::from_iter(file.linked.iter().filter_map(|(path, definition)| {
                let (other, definition) = (self.numbers[path], (*definition)?);
                let item = file.data.item_of(definition)?;
                let known = targets.entry(other).or_insert_with(|| StubTargets::of(&self.files[other].data));
                Some(Link {
                    item,
                    definition,
                    file: other,
                    target: known.find(file.data.text(item, Item::Id))?,
                })
            }))
        };
        let links = Vec::from_iter(self.files.iter().map(&mut links_of));
        self.files.iter_mut().zip(links).for_each(|(file, links)| file.links = links);
        self.files
    }
}

/// The definitions in a file that a stub in another one may stand for.
struct StubTargets<'a> {
    /// `None` for an item id that has several.
    by_item_id: HashMap<&'a str, Option<ObjectId>>,
    only_top: Option<ObjectId>,
}

impl<'a> StubTargets<'a> {
    fn of(data: &'a Dataset) -> Self {
        let views = || data.of_type(Design_discipline_item_definition);
        let mut by_item_id = HashMap::default();
        for view in views() {
            let item_id = data.item_of(view).and_then(|item| data.text(item, Item::Id)).unwrap_or_default();
            by_item_id.entry(item_id).and_modify(|only| *only = None).or_insert(Some(view));
        }
        let mut tops = views().filter(|&view| data.where_used(view).next().is_none());
        Self { by_item_id, only_top: tops.next().filter(|_| tops.next().is_none()) }
    }

    /// The definition of the item with the stub's id, or else the file's only top-level definition.
    fn find(&self, item_id: Option<&str>) -> Option<ObjectId> {
        item_id.and_then(|id| self.by_item_id.get(id)).copied().flatten().or(self.only_top)
    }
}
