//! The SOAP adapter: the one place that knows envelopes. It knows nothing of the web framework.

pub(crate) mod query;
