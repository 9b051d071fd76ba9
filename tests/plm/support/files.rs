//! Uploads and downloads the content of files.

use ureq::http::Response;

use crate::support::harness::{Session, http};

pub fn url(session: &Session, direction: &str, uid: &str) -> String {
    session.file_url(direction, uid).ok().texts("response").concat()
}

pub fn get(url: &str, headers: &[(&str, &str)]) -> Response<Vec<u8>> {
    let request =
        headers.iter().fold(http().get(url), |request, (name, value)| request.header(*name, *value));
    request.call().unwrap().map(|mut body| body.read_to_vec().unwrap())
}

pub fn put(url: &str, content: impl AsRef<[u8]>) -> u16 {
    http().put(url).send(content.as_ref()).unwrap().status().as_u16()
}
