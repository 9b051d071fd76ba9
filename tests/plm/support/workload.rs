//! An administrator, and commits whose wholeness a reader can judge.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::harness::{Plm, Reply, Server, Session, http, texts};

/// SplitMix64: the same numbers on every run.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mix = |n: u64, shift: u32, factor: u64| (n ^ n >> shift).wrapping_mul(factor);
        let mixed = mix(mix(mix(self.0, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb), 31, 1);
        (mixed % bound as u64) as usize
    }
}

/// The number in a variable, with which a test can be made longer.
pub fn rounds(variable: &str, default: usize) -> usize {
    std::env::var(variable).map_or(default, |text| text.parse().unwrap())
}

/// Adds an administrator. Returns an API token, which `--server` uses from then on.
pub fn with_admin(plm: Plm) -> (Plm, String) {
    assert_eq!(plm.run(&["user", "add", "admin", "--admin", "--password-stdin"], "secret").code, Some(0));
    let token = plm.ok(&["user", "token", "admin"]).trim().to_owned();
    (plm.with("PLM_TOKEN", &token), token)
}

pub fn serve(plm: &Plm, token: &str) -> (Server, Session) {
    let server = plm.serve(&[]);
    let session = server.connect(&[("password", token)]);
    (server, session)
}

pub fn data(objects: &str) -> String {
    format!(
        r#"<data uid="c" version_id="1.0" xmlns="http://www.omg.org/PLMServices1.0/XMLSchema">{objects}</data>"#
    )
}

/// Writes objects, and returns the uids of the new ones.
pub fn write(session: &Session, objects: &str) -> Vec<String> {
    let reply = session.call("write", &data(objects)).ok();
    assert!(!reply.body.contains("not_written"), "{}", reply.body);
    reply.texts("New_object_uid")
}

pub fn new_file(session: &Session) -> String {
    let file =
        r#"<Document_file uid="f" xsi:type="Digital_file"><File_id>notes.txt</File_id></Document_file>"#;
    write(session, file).concat()
}

pub fn file_url(session: &Session, operation: &str, uid: &str) -> String {
    session.call(operation, &format!("<file_uid>{uid}</file_uid>")).ok().texts("response").concat()
}

pub fn upload(session: &Session, uid: &str, content: &[u8]) -> Reply {
    let mut response = http().put(file_url(session, "get_upload_URL", uid)).send(content).unwrap();
    Reply { status: response.status().as_u16(), body: response.body_mut().read_to_string().unwrap() }
}

pub fn download(session: &Session, uid: &str) -> Result<Vec<u8>, ureq::Error> {
    let mut response = http().get(file_url(session, "get_download_URL", uid)).call()?;
    let bytes = response.body_mut().read_to_vec()?;
    if response.status() == 200 {
        Ok(bytes)
    } else {
        Err(ureq::Error::StatusCode(response.status().as_u16()))
    }
}

pub fn organization(uid: &str, id: &str, name: &str, kind: &str) -> String {
    format!(
        "<Organization uid='{uid}'><Organization_name>{name}</Organization_name>\
         <Organization_type>{kind}</Organization_type><Id>{id}</Id></Organization>"
    )
}

/// Commit `n` names two organizations `n`, and between them adds one with the id `n`.
pub struct Counter([String; 2]);

impl Counter {
    pub const XPATH: &str = "//Organization[starts-with(Id, 'count')]";

    /// Makes commit 0.
    pub fn new(session: &Session) -> Self {
        let uids = write(session, &Self(["a".into(), "b".into()]).objects(0, 0));
        Self([uids[0].clone(), uids[2].clone()])
    }

    fn objects(&self, n: usize, ballast: usize) -> String {
        let (name, ballast) = (n.to_string(), "x".repeat(ballast + 1));
        organization(&self.0[0], "count-a", &name, &ballast)
            + &organization("new", &format!("count-{n}"), "step", "step")
            + &organization(&self.0[1], "count-b", &name, "counter")
    }

    /// Whether the commit was acknowledged. The next one outdates its ballast, which brings compactions.
    pub fn commit(&self, session: &Session, n: usize, ballast: usize) -> bool {
        session.try_call("write", &data(&self.objects(n, ballast))).map(Reply::ok).is_ok()
    }

    /// The last commit in a reply to [`Self::XPATH`]. It and all before it must be there whole.
    #[track_caller]
    pub fn last_in(xml: &str) -> usize {
        let (mut names, mut ids) = (texts(xml, "Organization_name"), texts(xml, "Organization/Id"));
        names.retain(|name| name != "step");
        ids.retain(|id| id != "count-a" && id != "count-b");
        assert_eq!(ids, Vec::from_iter((0..ids.len()).map(|n| format!("count-{n}"))));
        assert_eq!(names, vec![(ids.len() - 1).to_string(); 2]);
        ids.len() - 1
    }
}

pub fn step_file(entities: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('PDM_SCHEMA'));ENDSEC;DATA;\n{entities}ENDSEC;END-ISO-10303-21;"
    )
}

/// All files below a folder, sorted.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files =
        Vec::from_iter(paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }));
    files.sort();
    files
}
