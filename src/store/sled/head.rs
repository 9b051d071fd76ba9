//! The head: a small file that says how much of the pages, the history and the audit trail is valid. Overwriting it is
//! the moment of a commit.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::{damaged, server_error};
use crate::base::disk;
use crate::base::error::Result;
use crate::model::graph::StoreId;
use crate::store::{FORMAT_VERSION, check_format};

const FORMAT_PREFIX: &str = "plm-services store, format ";

/// The end of the valid part of a log. Anything after it is left over from a commit that did not finish.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct LogEnd {
    /// In parts for the database, and in bytes for the audit trail.
    pub length: u64,
    /// The running CRC-32 of all records so far, so that an intact record in the wrong place is detected too.
    pub checksum: u32,
}

impl LogEnd {
    /// Returns the end after one more record, which adds `length` to the log's length.
    pub fn extended_by(self, record: &[u8], length: u64) -> Self {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(record);
        Self { length: self.length + length, checksum: hasher.finalize() }
    }
}

/// The valid part of the history.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct HistoryEnd {
    /// Which file holds it. Each prune makes a new one.
    pub generation: u64,
    /// In bytes.
    pub length: u64,
    /// The number of the oldest state that is kept.
    pub oldest: u64,
    /// The number of the last commit.
    pub last: u64,
}

/// The content of the head file.
#[derive(Clone, Copy)]
pub struct Head {
    pub format: u32,
    pub store_id: StoreId,
    /// Which database holds the pages. Each compaction makes a new one.
    pub generation: u64,
    pub parts: LogEnd,
    pub audit: LogEnd,
    /// Empty in format 1.
    pub history: HistoryEnd,
}

impl Head {
    /// Formats the head. The text has a fixed length and fits in one sector, so a disk writes all of it or none.
    fn text(&self) -> String {
        let tip = |tip: LogEnd| format!("{:020} {:08x}", tip.length, tip.checksum);
        let mut lines = format!(
            "{FORMAT_PREFIX}{}\nmark {}\ngeneration {:020}\nparts {}\naudit {}\n",
            self.format,
            self.store_id.as_str(),
            self.generation,
            tip(self.parts),
            tip(self.audit)
        );
        if self.format > 1 {
            let HistoryEnd { generation, length, oldest, last } = self.history;
            lines += &format!("history {generation:020} {length:020}\ncommits {oldest:020} {last:020}\n");
        }
        format!("{lines}checksum {:08x}\n", crc32fast::hash(lines.as_bytes()))
    }

    fn parse(text: &str) -> Option<Self> {
        let value = |name| text.lines().find_map(|line| line.strip_prefix(name));
        let tip = |name| {
            let (length, checksum) = value(name)?.split_once(' ')?;
            Some(LogEnd { length: length.parse().ok()?, checksum: u32::from_str_radix(checksum, 16).ok()? })
        };
        let (store_id, generation) = (StoreId::parse(value("mark ")?)?, value("generation ")?.parse().ok()?);
        let pair = |name| {
            let (first, second) = value(name)?.split_once(' ')?;
            first.parse().ok().zip(second.parse().ok())
        };
        let history = pair("history ").zip(pair("commits "));
        let history = history.map(|((generation, length), (oldest, last))| HistoryEnd {
            generation,
            length,
            oldest,
            last,
        });
        let (format, history) = (value(FORMAT_PREFIX)?.parse().ok()?, history.unwrap_or_default());
        Some(Self { format, store_id, generation, parts: tip("parts ")?, audit: tip("audit ")?, history })
            .filter(|head| head.text() == text)
    }
}

/// The open head file, and the head that it must hold.
pub struct HeadFile {
    file: File,
    /// The head of the last commit that succeeded.
    head: Head,
    /// Whether the disk may hold the head of a failed commit instead.
    is_in_doubt: bool,
}

impl HeadFile {
    /// Writes the head of an empty store.
    pub fn create(path: &Path, store_id: StoreId) -> io::Result<()> {
        let (parts, audit, history) = Default::default();
        let head = Head { format: FORMAT_VERSION, store_id, generation: 0, parts, audit, history };
        disk::write(path, head.text().as_bytes())
    }

    pub fn open(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).map_err(server_error)?;
        let text = String::from_utf8_lossy(&bytes);
        let version = text.lines().next().and_then(|line| line.strip_prefix(FORMAT_PREFIX)?.parse().ok());
        version.map_or(Ok(()), check_format)?;
        let head = Head::parse(&text).ok_or_else(|| damaged("its head fails its checksum"))?;
        let file = File::options().write(true).open(path).map_err(server_error)?;
        // A process may have been killed between writing it and syncing it.
        file.sync_data().map_err(server_error)?;
        Ok(Self { file, head, is_in_doubt: false })
    }

    /// Gives an older head the newest format, which an older plm then refuses. The new head is longer, so it is
    /// written in `spool` and renamed, and not written in place.
    pub fn migrate(self, path: &Path, spool: &Path) -> Result<Self> {
        if self.head.format == FORMAT_VERSION {
            return Ok(self);
        }
        let text = Head { format: FORMAT_VERSION, ..self.head }.text();
        drop(self);
        let mut file = NamedTempFile::new_in(spool).map_err(server_error)?;
        file.write_all(text.as_bytes())
            .and_then(|()| disk::persist_atomically(file, path))
            .map_err(server_error)?;
        Self::open(path)
    }

    /// The head of the last commit that succeeded, whether or not the disk is sure to hold it.
    pub fn last_committed(&self) -> Head {
        self.head
    }

    /// Returns the head, after writing it again if the disk may hold another. Only then is it safe to overwrite data
    /// that lies past the head's ends.
    pub fn ensure_durable(&mut self) -> Result<Head> {
        if self.is_in_doubt {
            self.write(self.head).map_err(server_error)?;
            self.is_in_doubt = false;
        }
        Ok(self.head)
    }

    /// Commits by writing a new head. After a failure that head may be on the disk, so the old one is written again.
    pub fn commit(&mut self, head: Head) -> Result<()> {
        let Err(error) = self.write(head) else {
            self.head = head;
            return Ok(());
        };
        self.is_in_doubt = true;
        Err(match self.ensure_durable() {
            Ok(_) => server_error(error),
            Err(_) => server_error(error).with_outcome(
                "If plm stops before the disk works again, the change may yet turn out to be stored",
            ),
        })
    }

    fn write(&mut self, head: Head) -> io::Result<()> {
        self.file.rewind()?;
        self.file.write_all(head.text().as_bytes())?;
        self.file.sync_data()
    }
}
