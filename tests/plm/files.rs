//! The content of files, through the URLs of `get_upload_URL` and `get_download_URL`.

use std::io::Read;
use std::net::Shutdown;

use crate::support::editing::{DENIED, NOT_FOUND, digital_file, item};
use crate::support::files::{get, put, url};
use crate::support::harness::{Plm, Server, Session, http, project_path};
use crate::support::soap_client::Connection;

/// A server with one file, which has no content yet.
struct Site {
    plm: Plm,
    server: Server,
    session: Session,
    file: String,
}

impl Site {
    fn new(plm: Plm) -> Self {
        let (token, server) = (plm.user("owner", &["drawings=owner"]), plm.serve(&[]));
        let session = server.log_in(&token);
        let file = session.write(&digital_file("plan.pdf")).written().remove("file").unwrap();
        Self { plm, server, session, file }
    }

    fn url(&self, direction: &str) -> String {
        url(&self.session, direction, &self.file)
    }

    fn content(&self) -> Vec<u8> {
        get(&self.url("download"), &[]).into_body()
    }
}

#[test]
fn content_goes_up_and_comes_down_whole_or_in_ranges() {
    let site = Site::new(Plm::new());
    site.session.file_url("download", &site.file).is_fault("PLM_exception", "has no content");
    let content = Vec::from_iter((0..700_000u32).map(|n| (n % 251) as u8));
    assert_eq!(put(&site.url("upload"), &content), 204);

    let download = site.url("download");
    let whole = get(&download, &[]);
    assert!(*whole.body() == content);
    assert_eq!(whole.headers()["content-disposition"], "attachment; filename=\"plan.pdf\"");
    assert_eq!(whole.headers()["content-type"], "application/octet-stream");
    assert_eq!(whole.headers()["x-content-type-options"], "nosniff");
    let tag = whole.headers()["etag"].to_str().unwrap();
    for (range, known, status, expected) in [
        ("bytes=10-19", tag, 206, &content[10..20]),
        ("bytes=300000-", tag, 206, &content[300_000..]),
        ("bytes=-5", tag, 206, &content[699_995..]),
        ("bytes=699999-800000", tag, 206, &content[699_999..]),
        ("bytes=700000-", tag, 416, &[]),
        ("bytes=0-1,5-6", tag, 200, &content),
        ("bytes=10-19", "\"an older content\"", 200, &content),
    ] {
        let part = get(&download, &[("Range", range), ("If-Range", known)]);
        assert!(part.status() == status && part.body() == expected, "{range}: {}", part.status());
    }
    assert_eq!(get(&download, &[("Range", "bytes=10-19")]).headers()["content-range"], "bytes 10-19/700000");

    assert_eq!(put(&site.url("upload"), ""), 204);
    assert_eq!(site.content(), b"");
    assert_eq!(get(&download, &[("Range", "bytes=-5")]).status(), 416);
}

#[test]
fn a_url_is_for_one_file_and_one_direction() {
    let site = Site::new(Plm::new());
    let uids = site.session.write(&(digital_file("other.pdf") + &item("bolt"))).written();
    let upload = site.url("upload");
    put(&upload, "first");
    put(&url(&site.session, "upload", &uids["file"]), "other");
    let download = site.url("download");

    assert_eq!(put(&download, "second"), 403);
    assert_eq!(put(&upload.replace(&site.file, &uids["file"]), "second"), 403);
    let in_permit = |uid: &str| hex::encode(format!("\"{uid}\""));
    let moved = download.replace(&site.file, &uids["file"]);
    for wrong in [
        &upload,
        &moved,
        &moved.replace(&in_permit(&site.file), &in_permit(&uids["file"])),
        &download[..download.len() - 2],
        download.split('?').next().unwrap(),
    ] {
        assert_eq!(get(wrong, &[]).status(), 403, "{wrong}");
    }
    assert_eq!(site.content(), b"first");

    site.session
        .file_url("upload", &uids["bolt"])
        .is_fault("PLM_exception", "only a Digital_file has content");
    site.session.delete(&[&site.file]).ok();
    assert_eq!((get(&download, &[]).status().as_u16(), put(&upload, "late")), (404, 404));
    site.session.file_url("download", &site.file).is_fault(NOT_FOUND, &site.file);
}

#[test]
fn a_url_expires() {
    let site = Site::new(Plm::new().with("PLM_LIMITS_FILE_URL_SECONDS", "0"));
    let mut response = http().put(site.url("upload")).send("late").unwrap();
    assert_eq!(response.status(), 403);
    assert!(response.body_mut().read_to_string().unwrap().contains("limits.file_url_seconds"));
}

#[test]
fn a_url_ends_with_the_right_that_it_came_from() {
    let site = Site::new(Plm::new());
    put(&site.url("upload"), "first");
    let (upload, download) = (site.url("upload"), site.url("download"));
    site.plm.ok(&["user", "revoke", "owner", "drawings=write"]);
    assert_eq!((put(&upload, "second"), get(&download, &[]).into_body()), (403, b"first".to_vec()));
    site.plm.ok(&["user", "revoke", "owner", "drawings=download"]);
    assert_eq!(get(&download, &[]).status(), 403);
    site.plm.ok(&["user", "grant", "owner", "drawings=download"]);
    assert_eq!(get(&download, &[]).status(), 200);
    site.plm.ok(&["user", "token", "owner", "--revoke"]);
    assert_eq!(get(&download, &[]).status(), 403);
}

#[test]
fn the_name_of_a_file_stays_a_name() {
    let site = Site::new(Plm::new());
    for (name, expected) in [
        ("../../etc/passwd", r#"filename="passwd""#),
        (r"C:\cad\part.stp", r#"filename="part.stp""#),
        ("a&#13;&#10;Set-Cookie: b", r#"filename="aSet-Cookie: b""#),
        (r#"a"; filename="b.exe"#, r#"filename="a__ filename__b.exe""#),
        ("Maß.pdf", r#"filename="Ma_.pdf"; filename*=UTF-8''Ma%C3%9F.pdf"#),
        ("..", r#"filename="file""#),
    ] {
        let file = &site.session.write(&digital_file(name)).written()["file"];
        put(&url(&site.session, "upload", file), "<script>");
        let response = get(&url(&site.session, "download", file), &[]);
        assert_eq!(response.headers()["content-disposition"], format!("attachment; {expected}"));
    }
}

#[test]
fn a_broken_or_refused_upload_leaves_the_old_content() {
    let site = Site::new(Plm::new().with("PLM_LIMITS_UPLOAD_BYTES", "16"));
    let upload = site.url("upload");
    assert_eq!(put(&upload, "sixteen bytes..."), 204);
    let line = format!("PUT {} HTTP/1.1", upload.strip_prefix(&site.server.url).unwrap());
    let chunked = "Transfer-Encoding: chunked";
    for (header, body) in [
        ("Content-Length: 10", "short"),
        (chunked, "5\r\nshort\r\n"),
        (chunked, "a\r\nshort"),
        (chunked, "5\r\nshort\r\nnot a size\r\n"),
    ] {
        let Connection(mut stream) = Connection::to(&site.server).head(&line, &[header]).send(body);
        stream.shutdown(Shutdown::Write).unwrap();
        // The server may answer or just hang up.
        let mut answer = String::new();
        stream.read_to_string(&mut answer).ok();
        assert!(!answer.starts_with("HTTP/1.1 2"), "{body}");
    }
    for (headers, body, status, cause) in [
        (&["Content-Length: 17"][..], "seventeen bytes..", 413, "limits.upload_bytes"),
        (&[chunked], "11\r\nseventeen bytes..\r\n0\r\n\r\n", 413, "limits.upload_bytes"),
        (&["Content-Length: 1", "Content-Type: multipart/form-data"], "-", 415, "no form"),
        (&["Content-Length: 1", "Content-Encoding: gzip"], "-", 415, "Content-Encoding"),
    ] {
        let reply = Connection::to(&site.server).head(&line, headers).send(body).response().reply();
        assert!(reply.status == status && reply.body.contains(cause), "{reply:?}");
    }
    assert_eq!(site.content(), b"sixteen bytes...");
    let whole = Connection::to(&site.server).head(&line, &[chunked]).send("2\r\nne\r\n1\r\nw\r\n0\r\n\r\n");
    assert_eq!((whole.response().reply().status, site.content()), (204, b"new".to_vec()));
}

#[test]
fn a_source_file_is_for_those_who_see_all_that_it_brought() {
    let (plm, winch) = (Plm::new(), project_path("samples/winch.stp"));
    plm.ok(&["import", &winch, "--project", "winch"]);
    plm.load("other", "other.xml", &item("secret"));
    let (admin, whole) = (plm.admin(), plm.user("whole", &["winch=view,download"]));
    let narrowed = plm.user("narrowed", &["winch=view,download", "--assembly", "HW-140"]);
    let server = plm.serve(&[]);
    let [admin, whole, narrowed] = [admin, whole, narrowed].map(|token| server.log_in(&token));

    let source = whole.uid("Document_file", "File_id='winch.stp'");
    assert_eq!(get(&url(&whole, "download", &source), &[]).into_body(), std::fs::read(&winch).unwrap());
    narrowed.file_url("download", &source).is_fault(NOT_FOUND, &source);
    let linked = narrowed.uid("Document_file", "File_id='crank.stpx'");
    narrowed.file_url("download", &linked).is_fault(DENIED, "no right to download");

    // What is uploaded has brought nothing, until an import puts the source's content back.
    put(&url(&admin, "upload", &linked), "only the crank");
    let download = url(&narrowed, "download", &linked);
    assert_eq!(get(&download, &[]).body(), b"only the crank");
    let token = plm.user_with("second", "admin = true", &[]);
    plm.remote(&server, &token, &["import", &winch, "--project", "winch", "--on-conflict", "update"]).ok();
    assert_eq!(get(&download, &[]).status(), 403);
}
