//! How the portal's files are served. `tests/interop/test_portal.py` uses the portal in a browser.

use std::fs;

use crate::support::harness::{Plm, project_path};
use crate::support::soap_client::get;

#[test]
fn each_file_comes_with_its_type_and_the_policy() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    for (path, file, media_type) in [
        ("/", "index.html", "text/html; charset=utf-8"),
        ("/portal/lib/dom.js", "lib/dom.js", "text/javascript; charset=utf-8"),
        ("/portal/styles/base.css", "styles/base.css", "text/css; charset=utf-8"),
        ("/portal/icon.svg", "icon.svg", "image/svg+xml"),
    ] {
        let response = get(&server, path, &[]);
        let source = fs::read_to_string(project_path(&format!("portal/{file}"))).unwrap();
        assert_eq!(response.reply().ok().body, source);
        assert_eq!(response.header("content-type"), Some(media_type));
        assert_eq!(response.header("x-content-type-options"), Some("nosniff"));
        let policy = response.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none';") && policy.contains("frame-ancestors 'none'"));
        assert!(!policy.contains("unsafe") && !policy.contains('*'), "{policy}");
    }
    for path in ["/portal/", "/portal/index.html", "/portal/api/types.d.ts", "/portal/../Cargo.toml"] {
        assert_eq!(get(&server, path, &[]).reply().status, 404, "{path}");
    }
}

#[test]
fn a_file_that_the_browser_has_is_not_sent_again() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    let tag = get(&server, "/portal/main.js", &[]).header("etag").unwrap().to_owned();
    for condition in [tag.clone(), format!("\"other\", W/{tag}"), "*".to_owned()] {
        let reply = get(&server, "/portal/main.js", &[&format!("If-None-Match: {condition}")]).reply();
        assert_eq!((reply.status, reply.body.as_str()), (304, ""), "{condition}");
    }
    assert_eq!(get(&server, "/", &[&format!("If-None-Match: {tag}")]).reply().status, 200);
}
