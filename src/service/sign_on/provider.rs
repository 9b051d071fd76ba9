//! The HTTP client for the sign-on provider, with a cache of the provider's metadata and keys.

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use openidconnect::core::CoreProviderMetadata;
use openidconnect::{HttpRequest, HttpResponse, IssuerUrl, SyncHttpClient};
use ureq::Agent;
use ureq::http::Uri;

use crate::base::error::{Error, Result, with_causes};
use crate::base::threads::lock;
use crate::client::agent;

const TIMEOUT: Duration = Duration::from_secs(10);

/// How long the metadata is cached, and so how long a key that the provider has withdrawn may still be accepted.
const METADATA_MAX_AGE: Duration = Duration::from_secs(300);

/// The least time between two fetches. Without it, every made-up token would cause one.
const MIN_FETCH_INTERVAL: Duration = Duration::from_secs(2);

/// The provider's discovery document, with its keys.
pub type Metadata = Arc<CoreProviderMetadata>;

/// An OpenID Connect provider, and what was last fetched from it.
pub struct Provider {
    issuer: IssuerUrl,
    agent: Agent,
    cached: ArcSwapOption<(Instant, Metadata)>,
    /// Locked during a fetch, so that only one thread fetches at a time.
    last_attempt: Mutex<Option<FetchAttempt>>,
}

struct FetchAttempt {
    ended: Instant,
    outcome: Result<Metadata>,
}

impl Provider {
    /// Creates the client without contacting the provider, so that a server starts while its provider is down.
    pub fn new(issuer: &str, ca_file: Option<&Path>) -> Result<Self> {
        let url = agent::parse_url(issuer).and_then(|url| check_secure_transport(&url).map(|()| url));
        Ok(Self {
            agent: agent::build_agent(&url.map_err(|error| error.at("issuer"))?, ca_file, Some(TIMEOUT))?,
            issuer: IssuerUrl::new(issuer.to_owned()).map_err(|error| Error::invalid(error).at("issuer"))?,
            cached: ArcSwapOption::empty(),
            last_attempt: Mutex::default(),
        })
    }

    /// The cached metadata, fetched again if it is too old. The old one is used while another thread fetches, and
    /// while the provider is down.
    pub fn metadata(&self) -> Result<Metadata> {
        let Some(known) = self.cached.load_full() else { return self.newest_metadata() };
        let (fetched, metadata) = &*known;
        let attempt =
            (fetched.elapsed() > METADATA_MAX_AGE).then(|| self.last_attempt.try_lock().ok()).flatten();
        Ok(attempt.and_then(|mut last| self.fetch(&mut last).ok()).unwrap_or_else(|| Arc::clone(metadata)))
    }

    pub fn newest_metadata(&self) -> Result<Metadata> {
        self.fetch(&mut lock(&self.last_attempt))
    }

    fn fetch(&self, last: &mut Option<FetchAttempt>) -> Result<Metadata> {
        if let Some(attempt) = last.as_ref().filter(|attempt| attempt.ended.elapsed() < MIN_FETCH_INTERVAL) {
            return attempt.outcome.clone();
        }
        let outcome = CoreProviderMetadata::discover(&self.issuer, self).map(Arc::new);
        let outcome = outcome.map_err(|error| provider_error(&error));
        if let Ok(metadata) = &outcome {
            self.cached.store(Some(Arc::new((Instant::now(), Arc::clone(metadata)))));
        }
        last.insert(FetchAttempt { ended: Instant::now(), outcome }).outcome.clone()
    }
}

impl SyncHttpClient for Provider {
    type Error = io::Error;

    fn call(&self, request: HttpRequest) -> io::Result<HttpResponse> {
        check_secure_transport(request.uri()).map_err(io::Error::other)?;
        let response = match request.body().is_empty() {
            true => self.agent.run(request.map(drop)),
            false => self.agent.run(request),
        };
        let (head, mut body) = response.map_err(ureq::Error::into_io)?.into_parts();
        Ok(HttpResponse::from_parts(head, body.read_to_vec().map_err(ureq::Error::into_io)?))
    }
}

/// Refuses a URL that is neither https nor loopback. Whoever could change the keys in transit could sign on as
/// anyone.
fn check_secure_transport(url: &Uri) -> Result<()> {
    match url.scheme_str() == Some("https") || agent::is_loopback(url) {
        true => Ok(()),
        false => Err(Error::invalid(format_args!("{url} is neither https nor on this machine"))),
    }
}

/// The error for a failed call to the provider. The cause goes only to the log, since the client is not known yet.
pub fn provider_error(error: &dyn std::error::Error) -> Error {
    tracing::warn!(error = ?with_causes(error), "cannot use the sign-on provider");
    Error::server_with_public_message("the sign-on provider cannot be reached, or its answer cannot be used")
}
