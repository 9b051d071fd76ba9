//! The server layer: HTTP, SOAP, the JSON API and the portal's files, on top of `service`.
//!
//! It must not know the insides of the store. [`run`] starts it, and every request passes `front` first.
//!
//! - Interfaces: `soap` with its HTTP side `soap_endpoint`, `api` (JSON), `commands` (for `plm --server`), `files`
//!   (signed URLs), `sign_on`, `portal`, `probes` (health and metrics) and `pages` (WSDL, schemas, plain text).
//! - Limits that keep slow or heavy clients from harming others: `body`, `memory` and `queue`.
//! - Sending a SOAP reply: `response`, `chunks` and `stream`.
//! - Operation: `address`, `tls`, `request_log`, `metrics` and `shutdown`.

mod address;
pub mod api;
mod body;
mod chunks;
pub mod commands;
mod files;
mod front;
mod memory;
mod metrics;
mod pages;
mod portal;
mod probes;
mod queue;
mod request_log;
mod response;
mod shutdown;
mod sign_on;
pub mod soap;
mod soap_endpoint;
mod stream;
mod tls;

use std::io;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use actix_web::middleware::from_fn;
use actix_web::{App, HttpServer, rt, web};
use socket2::{Domain, Socket, Type};

pub use body::BodyReceiver;
pub use files::send as send_file;
pub use memory::Reservation;
pub use queue::Queue;

use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, clamped_duration};
use crate::server::soap::FILES_PATH;
use crate::server::soap::description::SCHEMA_PATH;
use crate::service::Service;
use crate::service::settings::{Origin, Settings};
use address::Addresses;
use memory::MemoryBudget;
use metrics::Metrics;
use shutdown::{Shutdown, Signals};
use stream::HelperPool;

/// Connections that may wait to be accepted.
const BACKLOG: i32 = 1024;

/// The state that all HTTP workers share.
pub struct State {
    pub service: Arc<Service>,
    pub addresses: Addresses,
    pub cors_origins: Vec<Origin>,
    metrics: Metrics,
    has_access_log: bool,
    shutdown: Shutdown,
    /// For logins and other checks of credentials. They never wait behind queries, nor queries behind them.
    pub login_queue: Queue,
    /// For the first attempt at a call of the JSON API. A call that proves heavy starts again in `heavy_queue`.
    pub light_queue: Queue,
    /// For single sign-on, which may wait for the identity provider. Nothing else must wait behind that.
    pub sign_on_queue: Queue,
    /// For queries that overrun a light budget, and for other long reads.
    pub heavy_queue: Queue,
    /// For changes. It runs two at a time: one commits while the next is parsed. More would only hold threads.
    commit_queue: Queue,
    /// For checking the permits of file transfers, and for opening downloads.
    pub transfer_queue: Queue,
    /// For commands and imports. A backup or an import can take minutes.
    pub command_queue: Queue,
    pub memory: Arc<MemoryBudget>,
    helpers: Arc<HelperPool>,
}

impl State {
    pub fn limits(&self) -> &Limits {
        self.service.limits()
    }
}

/// Serves until SIGTERM or SIGINT. `on_listening` gets the server's URL as soon as clients can connect.
pub fn run(service: Arc<Service>, settings: &Settings, on_listening: impl FnOnce(&str)) -> Result<()> {
    let listen = &settings.server.listen;
    let cannot_listen = |error| Error::server(format_args!("cannot listen on {listen}: {error}"));
    let address = resolve(listen).map_err(cannot_listen)?;
    let (is_loopback, tls) = (address::is_loopback(address.ip()), tls::config(&settings.server)?);
    service
        .prepare_to_listen(is_loopback)
        .map_err(|error| error.at(format_args!("cannot listen on {listen}")))?;
    if !is_loopback && tls.is_none() {
        tracing::warn!("passwords and data cross the network in the clear, unless a proxy adds TLS");
    }
    // Each connection is an open file, and the usual soft limit is only 1,024.
    if let Err(error) = rlimit::increase_nofile_limit(u64::MAX) {
        tracing::warn!(%error, "cannot raise the limit of open files");
    }
    let scheme = if tls.is_some() { "https" } else { "http" };
    let limits = &settings.limits;
    let client_timeout = clamped_duration(limits.slow_client_seconds);
    let listener = bind(address, client_timeout).map_err(cannot_listen)?;
    let address = listener.local_addr().map_err(cannot_listen)?;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let state = web::Data::new(State {
        service,
        addresses: Addresses::new(scheme, address, &settings.server)?,
        cors_origins: settings.api.cors_origins.clone(),
        metrics: Metrics::default(),
        has_access_log: settings.server.access_log,
        shutdown: Shutdown::new(&settings.server),
        login_queue: Queue::new(cores, limits),
        light_queue: Queue::new(2 * cores, limits),
        sign_on_queue: Queue::new(8 * cores, limits),
        heavy_queue: Queue::new(cores, limits),
        commit_queue: Queue::new(2, limits),
        transfer_queue: Queue::new(cores, limits),
        command_queue: Queue::new(2 * cores, limits),
        memory: MemoryBudget::new(limits),
        helpers: HelperPool::for_cores(cores),
    });
    let shared = state.clone();
    let app = move || {
        let state = shared.clone();
        let front = from_fn(move |request, next| front::receive(state.clone(), request, next));
        App::new().app_data(shared.clone()).wrap(front).configure(routes)
    };
    let serving = async {
        let signals = Signals::catch()?;
        let server = HttpServer::new(app)
            .tcp_nodelay(true)
            .keep_alive(client_timeout)
            .client_request_timeout(client_timeout)
            .disable_signals()
            .shutdown_timeout(u64::MAX);
        let server = match tls {
            Some(config) => server.listen_rustls_0_23(listener, config)?.run(),
            None => server.listen(listener)?.run(),
        };
        on_listening(&format!("{scheme}://{address}"));
        state.shutdown.run(server, signals).await
    };
    rt::System::new().block_on(serving).map_err(cannot_listen)
}

fn routes(config: &mut web::ServiceConfig) {
    for port in soap_endpoint::SOAP_PATHS {
        config.service(web::resource(port).post(soap_endpoint::answer).to(pages::wsdl));
    }
    config
        .service(web::resource(format!("{SCHEMA_PATH}{{name}}")).get(pages::schema).head(pages::schema))
        .service(
            web::resource(format!("{FILES_PATH}{{uid}}"))
                .get(files::download)
                .head(files::download)
                .put(files::upload)
                .post(files::upload),
        )
        .configure(probes::routes)
        .configure(sign_on::routes)
        .service(web::resource(commands::PATH).post(commands::route::run))
        .configure(api::routes)
        .configure(portal::routes)
        .default_service(web::to(pages::not_found));
}

fn resolve(listen: &str) -> io::Result<SocketAddr> {
    // A name may have several addresses. More clients try IPv4 than IPv6.
    let address = listen.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6);
    address.ok_or_else(|| io::Error::other("the name has no address"))
}

fn bind(address: SocketAddr, client_timeout: Duration) -> io::Result<TcpListener> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    socket.set_reuse_address(cfg!(unix))?;
    // Connections inherit this. It drops a client that stops reading, and so frees its snapshot.
    #[cfg(target_os = "linux")]
    socket.set_tcp_user_timeout(Some(client_timeout))?;
    socket.bind(&address.into())?;
    socket.listen(BACKLOG)?;
    Ok(socket.into())
}
