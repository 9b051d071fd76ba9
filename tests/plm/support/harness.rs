//! Runs `plm` in a folder of its own, and talks SOAP to it.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{fs, time::Duration};

use tempfile::TempDir;

/// A file or folder of the project.
pub fn project_path(relative: &str) -> String {
    format!("{}/{relative}", env!("CARGO_MANIFEST_DIR"))
}

/// A working folder. The store is its `plm-data`.
pub struct Plm {
    folder: TempDir,
    variables: Vec<(String, String)>,
    /// The arguments of a `ulimit` that comes before each command.
    ulimit: Option<String>,
}

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Plm {
    pub fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), variables: Vec::new(), ulimit: None }
    }

    /// Sets a variable, such as `PLM_LIMITS_QUERY_STEPS`, for every later command.
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Caps the heap and the stacks of every later command.
    pub fn with_memory_cap(self, mib: u64) -> Self {
        self.with_ulimit(&format!("-d {}", mib << 10))
    }

    /// On Linux only. A write past a limit of `-f` then fails, as on a full disk.
    pub fn with_ulimit(self, arguments: &str) -> Self {
        Self { ulimit: cfg!(target_os = "linux").then(|| arguments.to_owned()), ..self }
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join(relative)
    }

    pub fn write(&self, relative: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let binary = env!("CARGO_BIN_EXE_plm");
        let mut command = Command::new(self.ulimit.as_ref().map_or(binary, |_| "sh"));
        if let Some(limit) = &self.ulimit {
            command.args(["-c", &format!(r#"trap '' XFSZ && ulimit {limit} && exec "$0" "$@""#), binary]);
        }
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("PLM_")) {
            command.env_remove(name);
        }
        command.args(arguments).current_dir(self.folder.path()).envs(self.variables.iter().cloned());
        command
    }

    pub fn run(&self, arguments: &[&str], input: &str) -> Outcome {
        let mut command = self.command(arguments);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // A command that fails early never reads its input.
        child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> String {
        let outcome = self.run(arguments, "");
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
        outcome.stdout
    }

    /// The standard error of a command that must fail with exit code 1.
    #[track_caller]
    pub fn fails(&self, arguments: &[&str]) -> String {
        let outcome = self.run(arguments, "");
        assert_eq!(outcome.code, Some(1), "{}{}", outcome.stdout, outcome.stderr);
        outcome.stderr
    }

    /// `plm serve` with these further arguments, on a free port.
    pub fn serve(&self, arguments: &[&str]) -> Server {
        let log = self.path("plm.log");
        let mut command = self.command(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat());
        let mut child =
            command.stdout(Stdio::piped()).stderr(fs::File::create(&log).unwrap()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let url = lines.find_map(|line| Some(line.strip_prefix("listening on ")?.to_owned()));
        let server = Server { child, url: url.unwrap_or_default(), log };
        assert!(!server.url.is_empty(), "the server did not start: {}", server.log());
        server
    }
}

/// Killed when dropped.
pub struct Server {
    child: Child,
    pub url: String,
    log: PathBuf,
}

impl Server {
    /// All that it has written to standard error.
    pub fn log(&self) -> String {
        fs::read_to_string(Path::new(&self.log)).unwrap()
    }

    /// A file of the process under `/proc`.
    #[cfg(target_os = "linux")]
    pub fn proc_file(&self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.child.id()).into()
    }

    /// Sends SIGTERM, and waits for the end.
    pub fn stop(mut self) -> ExitStatus {
        self.terminate();
        self.wait()
    }

    pub fn terminate(&self) {
        let kill = format!("kill -TERM {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn wait(&mut self) -> ExitStatus {
        self.child.wait().unwrap()
    }

    pub fn connect(&self, properties: &[(&str, &str)]) -> Session {
        self.try_connect(properties).unwrap_or_else(|reply| panic!("no session: {}", reply.body))
    }

    pub fn try_connect(&self, properties: &[(&str, &str)]) -> Result<Session, Reply> {
        let call = format!("<op:get_connection>{}</op:get_connection>", property_list(properties));
        let reply = post(&format!("{}/PLM_connection_factory", self.url), &envelope("", &call)).unwrap();
        let [id, signature] =
            ["Id", "Signature"].map(|name| reply.texts(&format!("Session_context/{name}")).concat());
        let header = format!(
            "<svc:session_context><Id>{id}</Id><Signature>{signature}</Signature></svc:session_context>"
        );
        if reply.status == 200 {
            Ok(Session { url: reply.texts("Location").concat(), header })
        } else {
            Err(reply)
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

#[derive(Clone)]
pub struct Session {
    pub url: String,
    /// The element `session_context`.
    pub header: String,
}

impl Session {
    /// Fails only if the server cannot be reached.
    pub fn try_call(&self, operation: &str, parts: &str) -> Result<Reply, ureq::Error> {
        post(&self.url, &envelope(&self.header, &format!("<op:{operation}>{parts}</op:{operation}>")))
    }

    pub fn call(&self, operation: &str, parts: &str) -> Reply {
        self.try_call(operation, parts).unwrap()
    }

    /// A query of this type, with this content: `query("Item_query", "<Id>nut</Id>")`.
    pub fn query(&self, type_name: &str, content: &str) -> Reply {
        self.call("query", &format!(r#"<query xsi:type="{type_name}">{content}</query>"#))
    }

    pub fn xpath(&self, expression: &str) -> Reply {
        self.query("X_path", &format!("<Expression><![CDATA[{expression}]]></Expression>"))
    }
}

pub fn property_list(properties: &[(&str, &str)]) -> String {
    let property = |(name, value): &(&str, &str)| {
        format!("<PLM_property><Name>{name}</Name><Value>{value}</Value></PLM_property>")
    };
    format!("<properties>{}</properties>", String::from_iter(properties.iter().map(property)))
}

/// Declares the prefixes `op`, `svc`, `plm`, `ext` and `xsi`.
pub fn envelope(header: &str, body: &str) -> String {
    format!(
        r#"<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
  xmlns:op="http://omg.org/PLMServices1-0/PLM_connection#query" xmlns:svc="http://www.omg.org/PLMServices1.0/Services"
  xmlns:plm="http://www.omg.org/PLMServices1.0/XMLSchema" xmlns:ext="urn:plm-services:ext:1"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<soap:Header>{header}</soap:Header><soap:Body>{body}</soap:Body></soap:Envelope>"#
    )
}

/// An HTTP client for which no status is an error, and which never goes through a proxy.
pub fn http() -> ureq::Agent {
    let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
    config.timeout_global(Some(Duration::from_secs(120))).build().into()
}

pub fn post(url: &str, message: &str) -> Result<Reply, ureq::Error> {
    let mut response = http().post(url).header("Content-Type", "text/xml; charset=utf-8").send(message)?;
    let body = response.body_mut().with_config().limit(u64::MAX).read_to_string()?;
    let id = response.headers().get("x-request-id").and_then(|id| id.to_str().ok());
    Ok(Reply::new(response.status().as_u16(), body, id))
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub body: String,
}

impl Reply {
    /// The id of the request is spelled `REQUEST-ID` in the body, so that faults can be compared.
    pub fn new(status: u16, body: String, request_id: Option<&str>) -> Self {
        let id = request_id.filter(|_| status >= 400);
        Self { status, body: id.map(|id| body.replace(id, "REQUEST-ID")).unwrap_or(body) }
    }

    /// See [`texts`].
    pub fn texts(&self, path: &str) -> Vec<String> {
        texts(&self.body, path)
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 200, "{}", self.body);
        self
    }

    /// The type and the message of the fault that this must be.
    #[track_caller]
    pub fn fault(&self) -> (String, String) {
        assert_eq!(self.status, 500, "{}", self.body);
        let type_name = self.texts("detail/Fault/@type").concat();
        (type_name.rsplit(':').next().unwrap().to_owned(), self.texts("faultstring").concat())
    }
}

/// What a path of local names such as `Item/Id` or `Item/@uid` finds, starting anywhere in the document.
pub fn texts(xml: &str, path: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap_or_else(|error| panic!("{error}: {xml}"));
    let (path, attribute) = path.split_once("/@").map_or((path, None), |(path, name)| (path, Some(name)));
    let is_found = |node: &roxmltree::Node| {
        let mut names = node.ancestors().map(|ancestor| ancestor.tag_name().name());
        path.rsplit('/').all(|step| names.next() == Some(step))
    };
    let value = |node: roxmltree::Node| match attribute {
        Some(name) => {
            node.attributes().find(|found| found.name() == name).map(|found| found.value().to_owned())
        }
        None => Some(node.text().unwrap_or_default().to_owned()),
    };
    document.descendants().filter(is_found).filter_map(value).collect()
}
