//! `plm check`: reads the whole store again, and checks it against its checksums and the model.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::audit::Event;
use super::backup::used_contents;
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, ObjectId, rules};
use crate::model::names::Design_discipline_item_definition;
use crate::store::{ContentHash, PageDecoder};

/// The result of a check: how much was read, and what is wrong.
#[derive(Default, Serialize, Deserialize)]
pub struct StoreCheckReport {
    pub objects: usize,
    pub contents: usize,
    pub events: usize,
    /// The commits that the history keeps.
    #[serde(default)]
    pub commits: u64,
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
        let mut contents = used_contents(&graph);
        if let Err(error) = self.check_history(&graph, &mut contents, &mut findings) {
            findings.faults.push(error.to_string());
        }
        for hash in contents {
            findings.contents += 1;
            findings.faults.extend(self.verify_content(&hash).err().map(|error| error.to_string()));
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

    /// Takes back every kept commit, which reads and verifies all of them. Adds the contents that they name.
    fn check_history(
        &self,
        graph: &Graph,
        contents: &mut BTreeSet<ContentHash>,
        findings: &mut StoreCheckReport,
    ) -> Result<()> {
        let history = self.history();
        let oldest = history.oldest_state()?;
        findings.commits = (graph.last_commit().number + 1).saturating_sub(oldest.max(1));
        contents.extend(history.past_contents(graph, oldest)?);
        let past = history.step_back(graph, oldest, &Budget::for_commit(self.limits()))?;
        let faults = past.changed.iter().filter_map(|id| fault_of(&past.graph, id));
        findings.faults.extend(faults.map(|fault| format!("after commit {oldest}: {fault}")));
        Ok(())
    }
}

impl StoreCheckReport {
    fn check_graph(&mut self, graph: &Graph) {
        let uid = |id| graph.uid(id);
        self.faults.extend(graph.iter().filter_map(|(id, _)| fault_of(graph, id)));
        for (parent, child) in graph.cycles(graph.of_type(Design_discipline_item_definition)) {
            self.warnings.push(format!("{} uses {}, which it is itself a part of", uid(parent), uid(child)));
        }
    }
}

/// How an object breaks the model, if it does.
fn fault_of(graph: &Graph, id: ObjectId) -> Option<String> {
    let object = graph.get(id)?;
    let is_sourceless = object.sources().any(|source| graph.source(source).is_none());
    let fault = rules::first_violation(graph, id)
        .or_else(|| is_sourceless.then(|| "its source is missing".to_owned()))?;
    Some(format!("{} {}: {fault}", object.ty, graph.uid(id)))
}
