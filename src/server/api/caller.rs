//! The extractors that tell a handler who is calling.
//!
//! A handler gets a session only by taking a [`Caller`] or a [`MaybeCaller`], so its signature shows what it needs.

use std::future::{Ready, ready};
use std::net::IpAddr;

use actix_web::dev::Payload;
use actix_web::{FromRequest, HttpMessage, HttpRequest, web};
use serde::Serialize;

use super::parameters::{self, AsOfParameter};
use super::reader::Reader;
use super::reply::Reply;
use super::{PREFIX, Problem};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::server::{Queue, State};
use crate::service::{Login, Service, Session};

/// What a request shows to say who sends it.
pub enum Credential {
    None,
    Bearer(String),
    Cookie { id: String, signature: String },
}

/// The sender of a request, who may or may not be logged in.
#[derive(Clone)]
pub struct MaybeCaller {
    pub state: web::Data<State>,
    pub client: Option<IpAddr>,
    /// The session, or the reason why there is none.
    pub session: Result<Session>,
    /// The server's URL as the client sees it.
    pub base_url: String,
}

/// A sender with a valid session. Any other request gets 401 before the handler runs.
#[derive(Clone)]
pub struct Caller {
    pub state: web::Data<State>,
    pub session: Session,
}

impl MaybeCaller {
    /// Checks the credential. A check that needs a password hash or the identity provider waits in a queue.
    pub async fn authenticate(
        state: &web::Data<State>,
        request: &HttpRequest,
        credential: Credential,
    ) -> Self {
        let client = state.addresses.client_ip(request);
        let mut session = session_of(state, credential, client).await;
        session.iter_mut().for_each(|session| session.client = client);
        Self { state: state.clone(), client, session, base_url: state.addresses.base_url(request) }
    }

    /// The value that the middleware has stored in the request.
    fn from_extensions(request: &HttpRequest) -> Result<Self> {
        request.extensions().get().cloned().ok_or_else(|| Error::server("the route is outside the API"))
    }
}

async fn session_of(state: &State, credential: Credential, client: Option<IpAddr>) -> Result<Session> {
    let service = state.service.clone();
    match credential {
        // A token of the sign-on provider is a JWT. The server's own tokens have no dot.
        Credential::Bearer(token) if token.contains('.') && service.has_sign_on() => {
            state.sign_on_queue.run(move || service.session_of_access_token(&token, client)).await?
        }
        Credential::Bearer(token) => match service.session_of_token(&token, client)? {
            Some(session) => Ok(session),
            // An unknown token goes through a login, so that it counts as a failed one.
            None => {
                state
                    .login_queue
                    .run(move || {
                        service.log_in(&Login { password: Some(&token), ..Login::default() }, client)
                    })
                    .await?
            }
        },
        Credential::Cookie { id, signature } if service.has_users() => service.session(&id, &signature),
        _ => service.anonymous_session().ok_or_else(|| {
            let how =
                format_args!("log in at {PREFIX}/session, or send an API token as Authorization: Bearer");
            Error::new(ErrorKind::Authentication, how)
        }),
    }
}

impl FromRequest for MaybeCaller {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        ready(Self::from_extensions(request).map_err(Problem::from))
    }
}

impl FromRequest for Caller {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let caller =
            MaybeCaller::from_extensions(request).and_then(|MaybeCaller { state, session, .. }| {
                let mut session = session?;
                if let Some(as_of) = parameters::parse::<AsOfParameter>(request.query_string())?.as_of {
                    session.as_of = Some(as_of);
                }
                state.service.check_session(&session).map(|()| Self { state, session })
            });
        ready(caller.map_err(Problem::from))
    }
}

impl Caller {
    /// Runs `make` with a light budget, and returns its result as JSON. If it overruns that budget, it runs again in
    /// the heavy queue. So `make` must change nothing.
    pub async fn read<T: Serialize + 'static>(
        self,
        make: impl Fn(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<Reply<T>, Problem> {
        let attempt = self.run(&self.state.light_queue, move |service, session| {
            let budget = Budget::light(service.limits());
            let reply =
                Reader::new(service, session, &budget).and_then(|reader| Reply::from_value(&make(&reader)?));
            Ok((Some(reply).filter(|_| !budget.exceeds_light_limit()), make))
        });
        match attempt.await? {
            (Some(reply), _) => Ok(reply?),
            (None, make) => self.read_heavy(make).await,
        }
    }

    /// Runs `make` exactly once, in the heavy queue, and returns its result as JSON.
    pub async fn read_heavy<T: Serialize + 'static>(
        self,
        make: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<Reply<T>, Problem> {
        self.run_heavy(|reader| Reply::from_value(&make(reader)?)).await
    }

    /// Like [`Self::read_heavy`], but returns the result as it is.
    pub async fn run_heavy<T: Send + 'static>(
        self,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T, Problem> {
        self.run(&self.state.heavy_queue, |service, session| {
            work(&Reader::new(service, session, &Budget::new(service.limits()))?)
        })
        .await
    }

    /// Waits in `queue`, and then runs `work`, which may block.
    pub async fn run<T: Send + 'static>(
        &self,
        queue: &Queue,
        work: impl FnOnce(&Service, &Session) -> Result<T> + Send + 'static,
    ) -> Result<T, Problem> {
        let Self { state, session } = self.clone();
        Ok(queue.run(move || work(&state.service, &session)).await??)
    }
}
