//! HTTP by hand, for requests that a client library would not send and replies as they really are.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use flate2::{Compression, read::GzDecoder, write::GzEncoder};

use crate::support::harness::{Plm, Reply, Server, Session, envelope};

pub const XML: &str = "Content-Type: text/xml";

/// Serves the items `p1` to `pN`, each named `Gehäuse`.
pub fn serve_items(plm: &Plm, count: usize) -> (Server, Session) {
    let item = |n| {
        format!(
            "#{n}0=PRODUCT('p{n}','Geh\\X\\E4use','',());#{n}1=PRODUCT_DEFINITION_FORMATION('A','',#{n}0);\n"
        )
    };
    let items = String::from_iter((1..=count).map(item));
    let start = "ISO-10303-21;HEADER;FILE_SCHEMA(('PDM_SCHEMA'));ENDSEC;DATA;";
    plm.write("items.stp", format!("{start}\n{items}ENDSEC;END-ISO-10303-21;"));
    let server = plm.serve(&["items.stp"]);
    let session = server.connect(&[]);
    (server, session)
}

/// A whole envelope that asks for all those items by name.
pub fn item_query(header: &str) -> String {
    envelope(header, r#"<op:query><query xsi:type="Item_query"><Name>Gehäuse</Name></query></op:query>"#)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub struct Connection(pub TcpStream);

impl Connection {
    pub fn to(server: &Server) -> Self {
        let stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        Self(stream)
    }

    pub fn send(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.0.write_all(bytes.as_ref()).unwrap();
        self
    }

    /// The head of a request after which the server closes the connection.
    pub fn head(self, line: &str, headers: &[&str]) -> Self {
        let host = ["Host: localhost"].into_iter().filter(|_| !headers.iter().any(|h| h.starts_with("Host")));
        let lines: Vec<_> =
            [line, "Connection: close"].into_iter().chain(host).chain(headers.to_vec()).collect();
        self.send(lines.join("\r\n") + "\r\n\r\n")
    }

    /// The head of a POST whose body has `length` bytes.
    pub fn announce(self, headers: &[&str], length: usize) -> Self {
        self.head(
            "POST /PLM_connection HTTP/1.1",
            &[headers, &[&format!("Content-Length: {length}")]].concat(),
        )
    }

    /// Reads to the end of the connection.
    pub fn response(mut self) -> Response {
        let mut bytes = Vec::new();
        self.0.read_to_end(&mut bytes).unwrap();
        let end = bytes.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4;
        Response { head: String::from_utf8_lossy(&bytes[..end]).to_lowercase(), body: bytes[end..].to_vec() }
    }
}

pub fn get(server: &Server, path: &str, headers: &[&str]) -> Response {
    Connection::to(server).head(&format!("GET {path} HTTP/1.1"), headers).response()
}

pub fn send(server: &Server, headers: &[&str], body: impl AsRef<[u8]>) -> Response {
    Connection::to(server).announce(headers, body.as_ref().len()).send(body).response()
}

pub struct Response {
    head: String,
    body: Vec<u8>,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    /// With the codings undone that the headers name.
    pub fn reply(&self) -> Reply {
        let is_chunked = self.header("transfer-encoding") == Some("chunked");
        let body = if is_chunked { join_chunks(&self.body) } else { self.body.clone() };
        let body = match self.header("content-encoding") {
            Some("gzip") => std::io::read_to_string(GzDecoder::new(&*body)).unwrap(),
            _ => String::from_utf8(body).unwrap(),
        };
        Reply::new(self.head[9..12].parse().unwrap(), body, self.header("x-request-id"))
    }
}

fn join_chunks(mut rest: &[u8]) -> Vec<u8> {
    let mut body = Vec::new();
    loop {
        let line = rest.iter().position(|&byte| byte == b'\r').unwrap();
        let size = usize::from_str_radix(str::from_utf8(&rest[..line]).unwrap(), 16).unwrap();
        if size == 0 {
            return body;
        }
        body.extend(&rest[line + 2..][..size]);
        rest = &rest[line + size + 4..];
    }
}

/// A connection on which the server has begun a request, and waits for its body.
pub fn leave_to_send(server: &Server, length: usize) -> Connection {
    let mut connection = Connection::to(server).announce(&[XML, "Expect: 100-continue"], length);
    let mut leave = [0; 25];
    connection.0.read_exact(&mut leave).unwrap();
    assert_eq!(&leave, b"HTTP/1.1 100 Continue\r\n\r\n");
    connection
}
