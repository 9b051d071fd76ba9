//! The packing of files for a server on another machine, which imports them as if they lay on its own disk.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::file_source::files_and_folders;
use super::linked_files::FileLoader;
use super::{FileSource, ImportContext, ImportOptions, ProgressCallback, Unrestricted};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;

/// A zip of the named files and all that they refer to, each under its canonical path.
///
/// Finding the references means reading the files, so a bad one is refused before anything is sent.
pub fn pack(
    named: &[PathBuf],
    options: &ImportOptions,
    limits: &Limits,
    progress: ProgressCallback,
) -> Result<File> {
    let context = ImportContext {
        options,
        project: "",
        limits,
        rights: &Unrestricted,
        progress,
        store_content: &|_| Ok(()),
    };
    let mut file_source = FileSource::disk();
    let mut loader = FileLoader::new(&mut file_source, &context);
    let numbers =
        files_and_folders(named).0.into_iter().map(|path| loader.load(path)).collect::<Result<Vec<_>>>()?;
    let mut paths = BTreeSet::new();
    let files = loader.reached_from(numbers).into_iter().map(|number| loader.file(number));
    for file in files.filter(|file| !file.is_in_zip) {
        paths.insert(file.path.as_path());
        paths.extend(file.found.iter().map(PathBuf::as_path));
    }
    zip_of(paths).map_err(|error| Error::server(format_args!("cannot pack the files: {error}")))
}

fn zip_of(paths: BTreeSet<&Path>) -> io::Result<File> {
    let mut zip = ZipWriter::new(tempfile::tempfile()?);
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(1));
    for path in paths {
        zip.start_file(path.to_string_lossy(), options.large_file(true))?;
        io::copy(&mut File::open(path)?, &mut zip)?;
    }
    let mut file = zip.finish()?;
    file.rewind().map(|()| file)
}
