//! From a handler's signature to the reading of its arguments, and to its description.

use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use utoipa::{IntoParams, ToSchema};

use super::openapi::Operation;
use super::{Reply, Request};
use crate::budget::Budget;
use crate::error::{Error, Result, nearest};

/// The queue that a route works in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// It changes nothing and keeps to its budget, so it can run again among the heavy ones.
    Light,
    Heavy,
    Login,
    Transfer,
    Import,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Body {
    #[default]
    None,
    Json,
    Files,
}

impl Body {
    pub fn media_type(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Json => Some("application/json"),
            Self::Files => Some("multipart/form-data"),
        }
    }
}

/// One run of a handler.
pub struct Call<'a> {
    pub request: &'a Request,
    pub budget: Rc<Budget>,
    /// Without the parameters that are empty.
    query: String,
}

/// What a handler can take as an argument.
pub trait Input: Sized {
    fn read(call: &Call) -> Result<Self>;
    fn describe(operation: &mut Operation);
}

/// What a handler can return.
pub trait Output {
    fn reply(self) -> Result<Reply>;
    fn describe(operation: &mut Operation);
}

pub trait Handler<Inputs>: Send + Sync + 'static {
    fn call(&self, call: &Call) -> Result<Reply>;
    fn describe(operation: &mut Operation);
}

macro_rules! handler {
    ($($input:ident),*) => {
        impl<F, O: Output, $($input: Input),*> Handler<($($input,)*)> for F
        where
            F: Fn($($input),*) -> Result<O> + Send + Sync + 'static,
        {
            fn call(&self, _call: &Call) -> Result<Reply> {
                self($($input::read(_call)?),*)?.reply()
            }

            fn describe(operation: &mut Operation) {
                $($input::describe(operation);)*
                O::describe(operation);
            }
        }
    };
}

handler!();
handler!(A);
handler!(A, B);
handler!(A, B, C);
handler!(A, B, C, D);
handler!(A, B, C, D, E);

type Run = Box<dyn Fn(&Call) -> Result<Reply> + Send + Sync>;

pub struct Route {
    pub method: &'static str,
    /// Without the prefix.
    pub path: &'static str,
    pub lane: Lane,
    pub(super) operation: Operation,
    run: Run,
}

impl Route {
    /// `line` is a method and a path. `name` is what a generated client calls the operation.
    pub(super) fn new<I, H: Handler<I>>(line: &'static str, name: &'static str, handler: H) -> Self {
        let (method, path) = line.split_once(' ').unwrap_or_default();
        let mut operation = Operation::named(name);
        H::describe(&mut operation);
        Self { method, path, lane: Lane::Light, operation, run: Box::new(move |call| handler.call(call)) }
    }

    pub(super) fn lane(self, lane: Lane) -> Self {
        Self { lane, ..self }
    }

    /// The first sentence is the summary.
    pub(super) fn about(mut self, description: &'static str) -> Self {
        self.operation.description = description;
        self
    }

    pub fn body(&self) -> Body {
        self.operation.body
    }

    /// `None` if it is too much work for a light budget.
    pub fn answer_lightly(&self, request: &Request) -> Option<Result<Reply>> {
        let budget = Rc::new(Budget::light(request.service.limits()));
        Some(self.answer_within(request, Rc::clone(&budget))).filter(|_| !budget.is_overrun())
    }

    pub fn answer(&self, request: &Request) -> Result<Reply> {
        self.answer_within(request, Rc::new(Budget::new(request.service.limits())))
    }

    fn answer_within(&self, request: &Request, budget: Rc<Budget>) -> Result<Reply> {
        let query = checked_query(&request.query, &self.operation)?;
        (self.run)(&Call { request, budget, query })
    }
}

impl Call<'_> {
    /// Reads the value of a parameter as a query of its own.
    pub fn nested<T: Input>(&self, query: &str) -> Result<T> {
        let mut operation = Operation::default();
        T::describe(&mut operation);
        let query = checked_query(query, &operation)?;
        T::read(&Call { request: self.request, budget: Rc::clone(&self.budget), query })
    }
}

/// Leaves out the empty parameters. An unknown one is refused: a misspelt filter must not give a wider answer.
fn checked_query(given: &str, operation: &Operation) -> Result<String> {
    let mut query = form_urlencoded::Serializer::new(String::new());
    for (name, value) in form_urlencoded::parse(given.as_bytes()) {
        if !operation.query_names().any(|known| known == name) {
            let hint = nearest(&name, operation.query_names());
            return Err(Error::invalid(format_args!("there is no parameter {name:?}{hint}")));
        }
        if !value.is_empty() {
            query.append_pair(&name, &value);
        }
    }
    Ok(query.finish())
}

/// The `{uid}` of the path.
pub struct Uid(pub String);

impl Input for Uid {
    fn read(call: &Call) -> Result<Self> {
        Ok(Self(call.request.uid.clone()))
    }

    fn describe(operation: &mut Operation) {
        operation.takes_uid();
    }
}

/// Some of the parameters of the query.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned + IntoParams> Input for Query<T> {
    fn read(call: &Call) -> Result<Self> {
        let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(call.query.as_bytes()));
        let read = serde_path_to_error::deserialize(pairs);
        read.map(Self).map_err(|error| Error::invalid(error).at("a parameter is wrong"))
    }

    fn describe(operation: &mut Operation) {
        operation.takes_query::<T>();
    }
}

/// The body of a request or a reply.
pub struct Json<T>(pub T);

impl<T: DeserializeOwned + ToSchema> Input for Json<T> {
    fn read(call: &Call) -> Result<Self> {
        let read = serde_json::from_slice(&call.request.json);
        read.map(Self).map_err(|error| Error::invalid(error).at("the body is wrong"))
    }

    fn describe(operation: &mut Operation) {
        let schema = operation.schema::<T>();
        operation.takes_body(Body::Json, schema);
    }
}

impl<T: Serialize + ToSchema> Output for Json<T> {
    fn reply(self) -> Result<Reply> {
        to_json(&self.0).map(Reply::Json)
    }

    fn describe(operation: &mut Operation) {
        let schema = operation.schema::<T>();
        operation.gives_json(200, "The result.", schema);
    }
}

impl Output for () {
    fn reply(self) -> Result<Reply> {
        Ok(Reply::Nothing)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_nothing("It is done.");
    }
}

pub fn to_json(value: &impl Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(value).map_err(Error::server)
}
