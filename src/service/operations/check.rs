//! `plm check`: reads the whole store again, and checks it against its checksums and the model.

use std::io;

use serde::{Deserialize, Serialize};

use super::audit::Event;
use super::backup::used_contents;
use super::{Service, Session};
use crate::base::error::{Error, Result};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, Uid, rules};
use crate::model::names::Design_discipline_item_definition;
use crate::store::PageDecoder;

/// The result of a check: how much was read, and what is wrong.
#[derive(Default, Serialize, Deserialize)]
pub struct StoreCheckReport {
    pub objects: usize,
    pub contents: usize,
    pub events: usize,
    pub faults: Vec<String>,
    /// Oddities that files may state and that the server copes with, such as a cycle in a structure.
    pub warnings: Vec<String>,
}

impl Service {
    pub fn check(&self, session: &Session) -> Result<StoreCheckReport> {
        self.authenticator.check_admin(session)?;
        let _pin = self.pin_contents();
        let mut decoder = PageDecoder::default();
        self.store.read_pages(&mut |page| decoder.add_page(page))?;
        let graph = decoder.into_graph(self.store.store_id());
        let mut findings = StoreCheckReport { objects: graph.len(), ..StoreCheckReport::default() };
        findings.check_graph(&graph);
        for hash in used_contents(&graph) {
            findings.contents += 1;
            let read = |mut content| io::copy(&mut content, &mut io::sink()).map_err(Error::server);
            findings
                .faults
                .extend(self.store.open_content(&hash).and_then(read).err().map(|e| e.to_string()));
        }
        let trail =
            self.store.read_audit(&mut |entry| Event::from_bytes(entry).map(|_| findings.events += 1));
        findings.faults.extend(trail.err().map(|error| error.to_string()));
        for key in self.store.list_records()? {
            findings.faults.extend(self.store.read_record(&key).err().map(|error| error.to_string()));
        }
        findings.faults.extend(self.authenticator.users.current().err().map(|error| error.to_string()));
        Ok(findings)
    }
}

impl StoreCheckReport {
    fn check_graph(&mut self, graph: &Graph) {
        let uid = |id| Uid { store_id: graph.store_id(), id };
        for (id, object) in graph.iter() {
            let is_sourceless = object.sources().any(|source| graph.source(source).is_none());
            let fault = rules::first_violation(graph, id)
                .or_else(|| is_sourceless.then(|| "its source is missing".to_owned()));
            self.faults.extend(fault.map(|fault| format!("{} {}: {fault}", object.ty, uid(id))));
        }
        for (parent, child) in graph.cycles(graph.of_type(Design_discipline_item_definition)) {
            self.warnings.push(format!("{} uses {}, which it is itself a part of", uid(parent), uid(child)));
        }
    }
}
