//! Random changes, compactions, restarts and restores, checked against a plain list of the answers given at the time.

use std::fs;

use serde_json::Value;

use crate::support::editing::{container, item, new_usage, parts, structure};
use crate::support::harness::{Plm, Server, Session};
use crate::support::step::Step;
use crate::support::workload::{Random, rounds};

const STEPS: usize = 45;

/// A server with two projects that share parts. The administrator changes both, and a supplier sees only `ours`. All
/// names in the other project have the word `secret` in them.
struct Site {
    plm: Plm,
    server: Server,
    /// Those of the administrator and of the supplier.
    tokens: [String; 2],
    /// For each commit, from 0, all that each of the two saw after it.
    answers: Vec<[String; 2]>,
    random: Random,
}

impl Site {
    fn new(seed: u64) -> Self {
        let plm = Plm::new();
        let (tokens, server) = ([plm.admin(), plm.user("supplier", &["ours=owner"])], plm.serve(&[]));
        let mut site = Self { plm, server, tokens, answers: Vec::new(), random: Random(seed) };
        site.answers.push(site.ask(""));
        site
    }

    fn ask(&self, as_of: &str) -> [String; 2] {
        self.tokens.each_ref().map(|token| {
            let session =
                self.server.connect(&[("password", token), ("as_of", as_of), ("extensions", "true")]);
            let answer = session.everything().body;
            session.call("close", "").ok();
            answer
        })
    }

    fn last(&self) -> usize {
        self.answers.len() - 1
    }

    /// Notes the answers, if there has been a commit.
    fn record(&mut self) {
        let newest =
            self.server.api_as(&self.tokens[0]).list("/commits?limit=1", "number").parse().unwrap_or(0);
        let now = self.ask("");
        if newest == self.last() {
            assert_eq!(now, self.answers[newest]);
        } else {
            assert_eq!(newest, self.last() + 1);
            self.answers.push(now);
        }
    }

    fn pick(&mut self, choices: Vec<String>) -> Option<String> {
        (!choices.is_empty()).then(|| choices[self.random.below(choices.len())].clone())
    }

    fn import(&mut self, project: &str, prefix: &str) {
        let top = format!("{prefix}top{}", self.random.below(3));
        let (own, shared) =
            (format!("{prefix}part{}", self.random.below(3)), format!("bolt{}", self.random.below(2)));
        let (name, text) = match self.random.below(2) {
            0 => (
                format!("{top}.stp"),
                Step::of(&format!("{top}: {own} {shared}"))
                    .sized(&own, 1 + self.random.below(2) as u32)
                    .text(),
            ),
            _ => {
                let class = parts(&format!("{top} {own} {shared}"));
                (
                    format!("{top}.xml"),
                    container(&(structure(&format!("{top}>{own} {top}>{shared}")) + &class)),
                )
            }
        };
        self.server
            .api_as(&self.tokens[0])
            .import(&format!("?project={project}"), &[(&name, text.as_bytes())])
            .ok();
    }

    fn edit(&mut self, session: &Session, prefix: &str) {
        let items = session.query("Item_query", "").ok();
        let ids = items.texts("Item/Id");
        let (Some(uid), number) = (self.pick(items.texts("Item/@uid")), self.random.below(1000)) else {
            return;
        };
        let id = &ids[items.texts("Item/@uid").iter().position(|other| *other == uid).unwrap()];
        match self.random.below(5) {
            // A part that both projects have may refuse to go.
            0 => drop(session.delete(&[&uid])),
            1 => drop(session.write(&item(&format!("{prefix}new{number}"))).written()),
            2 if id.contains("top") && ids.iter().any(|id| id == "bolt0") => {
                drop(session.write(&new_usage(session, id, "bolt0")))
            }
            kind => {
                let more = if kind == 3 {
                    format!("<Description>note {number}</Description>")
                } else {
                    String::new()
                };
                session
                    .write(&format!(
                        r#"<Item uid="{uid}"><Id>{id}</Id><Name>name {}</Name>{more}</Item>"#,
                        number % 2
                    ))
                    .written();
            }
        }
    }

    /// Returns whether it was done.
    fn undo(&mut self, number: usize) -> bool {
        let answer = self.server.api_as(&self.tokens[0]).call(&format!("POST /commits/{number}/undo"));
        let (is_last, before) = (number == self.last(), self.answers[number - 1].clone());
        self.record();
        if is_last && self.answers[number] != before {
            assert_eq!(answer.status, 200, "{}", answer.text());
            assert_eq!(self.answers[self.last()], before, "undo of commit {number}");
        } else if answer.status != 200 {
            answer.is_problem(409, "conflict", "");
        }
        self.plm.remote(&self.server, &self.tokens[0], &["check"]).ok();
        answer.status == 200
    }

    fn restart(self, from_backup: bool) -> Self {
        let Self { plm, server, .. } = self;
        drop(server);
        if from_backup {
            plm.ok(&["backup", "backup.zip"]);
            fs::remove_dir_all(plm.path("plm-data")).unwrap();
            plm.ok(&["restore", "backup.zip"]);
        }
        Self { server: plm.serve(&[]), plm, ..self }
    }

    fn assert_as_of(&self, number: usize) {
        assert_eq!(self.ask(&number.to_string()), self.answers[number], "as of {number}");
    }

    /// The supplier is told of each commit that has changed their answer, and of nothing secret.
    fn assert_secrecy(&self) {
        let api = self.server.api_as(&self.tokens[1]);
        let listed = api.get("/commits?limit=1000");
        let is_listed =
            |n: usize| listed["items"].as_array().unwrap().iter().any(|it: &Value| it["number"] == n);
        let ids = |n: usize| {
            ["Item/@uid", "Item/Name"].map(|path| crate::support::harness::texts(&self.answers[n][1], path))
        };
        let mut told = listed.to_string();
        for n in 1..=self.last() {
            assert!(is_listed(n) || ids(n) == ids(n - 1), "commit {n} is missing");
            let undone = api.call(&format!("POST /commits/{n}/undo?dry_run=true"));
            assert_eq!(undone.status == 404, !is_listed(n), "commit {n}: {}", undone.text());
            told += &undone.text();
        }
        told.extend(["bolt0", "bolt1", "top0"].map(|id| api.call(&format!("GET /commits?item={id}")).text()));
        told.extend(
            ["source", "project"]
                .map(|it| self.plm.remote(&self.server, &self.tokens[1], &[it, "list"]).ok()),
        );
        assert!(!told.contains("secret"), "{told}");
    }
}

#[test]
fn every_past_state_answers_as_it_did_and_undo_restores_the_one_before() {
    let mut earlier_undone = 0;
    for seed in 1..=rounds("HISTORY_SEEDS", 3) {
        println!("seed {seed}");
        let mut site = Site::new(seed as u64);
        for _ in 0..STEPS {
            let (project, prefix) = [("ours", ""), ("secret", "secret-")][site.random.below(2)];
            let (admin, last) = (site.tokens[0].clone(), site.last());
            match site.random.below(16) {
                0..4 => site.import(project, prefix),
                4..9 => {
                    let session = site.server.connect(&[("password", &admin), ("project", project)]);
                    site.edit(&session, prefix);
                }
                9 | 10 if last > 0 => drop(site.undo(last)),
                11 | 12 if last > 1 => {
                    let number = last - 1 - site.random.below(4.min(last - 1));
                    earlier_undone += usize::from(site.undo(number));
                }
                13 => {
                    let name = format!("{prefix}top{}.xml", site.random.below(3));
                    site.plm.remote(&site.server, &admin, &["source", "remove", &name]);
                }
                // Pruning nothing still compacts the store.
                14 => {
                    drop(site.plm.remote(&site.server, &admin, &["history", "prune", "--before", "0"]).ok())
                }
                _ => {
                    let from_backup = site.random.below(2) == 0;
                    site = site.restart(from_backup);
                }
            }
            site.record();
            let number = site.random.below(site.last() + 1);
            site.assert_as_of(number);
        }
        (0..=site.last()).for_each(|number| site.assert_as_of(number));
        site.assert_secrecy();
        site.plm.remote(&site.server, &site.tokens[0], &["check"]).ok();
    }
    assert!(earlier_undone >= 2, "only {earlier_undone} undos were of a commit before the last");
}
