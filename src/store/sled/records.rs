//! The records of a data folder. Each is a file with a checksum and the value, and is only ever replaced as a whole.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use tempfile::NamedTempFile;

use super::folder::DataFolder;
use super::{damaged, server_error};
use crate::base::disk;
use crate::base::error::Result;
use crate::store::RecordKey;

pub fn read(folder: &DataFolder, key: &RecordKey) -> Result<Option<Vec<u8>>> {
    let Some(bytes) = disk::if_exists(fs::read(path(folder, key))).map_err(server_error)? else {
        return Ok(None);
    };
    match bytes.split_at_checked(checksum(key, &[]).len()) {
        Some((stated, value)) if stated == checksum(key, value).as_bytes() => Ok(Some(value.to_vec())),
        _ => Err(damaged(format_args!("the record {key} fails its checksum"))),
    }
}

/// Replaces a record durably, or removes it if `value` is `None`.
pub fn write(folder: &DataFolder, key: &RecordKey, value: Option<&[u8]>) -> io::Result<()> {
    disk::create_folder(&folder.records())?;
    let Some(value) = value else {
        return fs::remove_file(path(folder, key)).and_then(|()| disk::sync(&folder.records()));
    };
    let mut file = NamedTempFile::new_in(folder.spool())?;
    file.write_all(&[checksum(key, value).as_bytes(), value].concat())?;
    disk::persist_atomically(file, &path(folder, key))
}

pub fn list(folder: &DataFolder) -> Result<Vec<RecordKey>> {
    let mut keys = Vec::new();
    for entry in disk::if_exists(fs::read_dir(folder.records())).map_err(server_error)?.into_iter().flatten()
    {
        keys.extend(entry.map_err(server_error)?.file_name().to_str().and_then(RecordKey::parse));
    }
    keys.sort_unstable();
    Ok(keys)
}

fn path(folder: &DataFolder, key: &RecordKey) -> PathBuf {
    folder.records().join(key.to_string())
}

fn checksum(key: &RecordKey, value: &[u8]) -> String {
    format!("{:08x} ", crc32fast::hash(&[key.to_string().as_bytes(), value].concat()))
}
