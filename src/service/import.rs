//! Imports files.

use std::io::Write;
use std::path::PathBuf;

use super::Service;
use crate::error::{Error, Result};
use crate::graph::Transaction;
use crate::import::{self, Context, Options, Place, Progress, Report, Unrestricted};
use crate::store::ContentHash;

impl Service {
    pub fn import(&self, named: &[PathBuf], options: &Options, progress: Progress) -> Result<Report> {
        let files = import::files_in(named, &self.settings.data)?;
        let keep = |hash: &ContentHash, bytes: &[u8]| {
            if !options.dry_run && self.store.open_content(hash).is_err() {
                let mut spool = self.store.spool()?;
                spool.write_all(bytes).map_err(Error::server)?;
                self.store.keep_content(spool)?;
            }
            Ok(())
        };
        let context =
            Context { options, limits: self.limits(), rights: &Unrestricted, progress, keep: &keep };
        if options.dry_run {
            return import::files(
                &mut Transaction::new((*self.snapshot.load().graph).clone()),
                Place::disk(),
                &files,
                &context,
            );
        }
        self.commit(|transaction| import::files(transaction, Place::disk(), &files, &context))
    }
}
