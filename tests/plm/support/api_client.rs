//! A client of the JSON API.

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use crate::support::harness::{Server, http};

const BOUNDARY: &str = "between-the-files";

#[derive(Clone)]
pub struct Api {
    url: String,
    headers: Vec<(String, String)>,
}

pub struct Answer {
    pub status: u16,
    headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Server {
    /// Without credentials.
    pub fn api(&self) -> Api {
        Api { url: format!("{}/api/v1", self.url), headers: Vec::new() }
    }

    pub fn api_as(&self, token: &str) -> Api {
        self.api().with("Authorization", &format!("Bearer {token}"))
    }
}

impl Api {
    pub fn with(&self, header: &str, value: &str) -> Self {
        let mut api = self.clone();
        api.headers.push((header.to_owned(), value.to_owned()));
        api
    }

    /// `line` is a method and a path, such as `GET /products`.
    pub fn send(&self, line: &str, body: &[u8]) -> Answer {
        let (method, path) = line.split_once(' ').unwrap();
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let mut response = match ["POST", "PUT"].contains(&method) {
            true => http().run(request.body(body).unwrap()).unwrap(),
            false => http().run(request.body(()).unwrap()).unwrap(),
        };
        let body = response.body_mut().with_config().limit(u64::MAX).read_to_vec().unwrap();
        Answer { status: response.status().as_u16(), headers: response.headers().clone(), body }
    }

    pub fn call(&self, line: &str) -> Answer {
        self.send(line, b"")
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.call(&format!("GET {path}")).ok()
    }

    /// For each entry of a page, the values at these pointers. See [`rows`].
    #[track_caller]
    pub fn list(&self, path: &str, pointers: &str) -> String {
        rows(&self.get(path)["items"], pointers)
    }

    /// Of the best hit of a search.
    #[track_caller]
    pub fn uid(&self, id: &str) -> String {
        self.list(&format!("/search?q={id}&limit=1"), "uid")
    }

    pub fn log_in(&self, credentials: Value) -> Answer {
        self.with("Content-Type", "application/json")
            .send("POST /session", credentials.to_string().as_bytes())
    }

    pub fn send_form(&self, query: &str, body: &[u8]) -> Answer {
        let api = self.with("Content-Type", &format!("multipart/form-data; boundary={BOUNDARY}"));
        api.send(&format!("POST /imports{query}"), body)
    }

    pub fn import(&self, query: &str, files: &[(&str, &[u8])]) -> Answer {
        self.send_form(query, &form(files))
    }

    /// The method and the path of each operation in the OpenAPI document, and whether it asks for credentials.
    pub fn operations(&self) -> Vec<(String, bool)> {
        let (document, mut all) = (self.get("/openapi.json"), Vec::new());
        for (path, methods) in document["paths"].as_object().unwrap() {
            for (method, operation) in methods.as_object().unwrap() {
                all.push((format!("{} {path}", method.to_uppercase()), operation["security"].is_array()));
            }
        }
        all
    }
}

pub fn form(files: &[(&str, &[u8])]) -> Vec<u8> {
    let part = |&(name, content): &(&str, &[u8])| {
        let head = format!(
            "--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n"
        );
        [head.as_bytes(), content, b"\r\n"].concat()
    };
    files.iter().flat_map(part).chain(format!("--{BOUNDARY}--\r\n").into_bytes()).collect()
}

/// `rows(list, "part/id quantity")` is like `nut 2.0, bolt 1.0`.
pub fn rows(list: &Value, pointers: &str) -> String {
    let row = |entry: &Value| {
        let cell = |pointer| match entry.pointer(&format!("/{pointer}")) {
            Some(Value::String(text)) => text.clone(),
            Some(other) => other.to_string(),
            None => panic!("{entry} has no {pointer}"),
        };
        Vec::from_iter(pointers.split(' ').map(cell)).join(" ")
    };
    Vec::from_iter(list.as_array().unwrap().iter().map(row)).join(", ")
}

impl Answer {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// Empty if it is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        assert!(matches!(self.status, 200 | 201), "{}", self.text());
        assert_eq!(self.header("content-type"), "application/json");
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    pub fn is_problem(&self, status: u16, code: &str, cause: &str) {
        assert_eq!(self.header("content-type"), "application/problem+json", "{}", self.text());
        let problem: Value = serde_json::from_slice(&self.body).unwrap();
        assert!(self.status == status && problem["status"] == status && problem["code"] == code, "{problem}");
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}
