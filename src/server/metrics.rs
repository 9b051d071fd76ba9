//! The Prometheus metrics that `/metrics` serves.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};
use std::time::Duration;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeMetric, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::metrics::info::Info;
use prometheus_client::registry::Registry;

use crate::base::error::{Error, ErrorKind, Result};
use crate::service::Health;

pub const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// The upper bounds of the latency histogram's buckets, in seconds.
const LATENCY_BUCKETS: [f64; 15] =
    [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 2.5, 10.0, 60.0];

/// Why a request failed: the label `kind` of the metric `plm_faults`.
#[derive(Clone, Copy)]
pub enum FailureKind {
    Authentication,
    Authorization,
    NotFound,
    Invalid,
    Limit,
    Server,
}

impl FailureKind {
    const ALL: [Self; 6] =
        [Self::Authentication, Self::Authorization, Self::NotFound, Self::Invalid, Self::Limit, Self::Server];

    pub fn from_error_kind(kind: &ErrorKind) -> Self {
        match kind {
            ErrorKind::Authentication | ErrorKind::SessionExpired => Self::Authentication,
            ErrorKind::Authorization => Self::Authorization,
            ErrorKind::NoSuchObject(_) => Self::NotFound,
            ErrorKind::Invalid | ErrorKind::QueryNotSupported => Self::Invalid,
            ErrorKind::Limit => Self::Limit,
            ErrorKind::Server | ErrorKind::Busy => Self::Server,
        }
    }

    pub fn from_status(status: u16) -> Option<Self> {
        Some(match status {
            ..=399 => return None,
            401 => Self::Authentication,
            403 => Self::Authorization,
            404 => Self::NotFound,
            413 | 422 => Self::Limit,
            500.. => Self::Server,
            _ => Self::Invalid,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Authentication => "authentication",
            Self::Authorization => "authorization",
            Self::NotFound => "not_found",
            Self::Invalid => "invalid",
            Self::Limit => "limit",
            Self::Server => "server",
        }
    }
}

/// The counts and durations of all requests so far, by operation.
#[derive(Clone, Default, Debug)]
pub struct Metrics {
    /// One entry per operation or route, so it stays small. Prometheus's `Family` would list them in no fixed order.
    by_operation: Arc<RwLock<BTreeMap<String, OperationMetrics>>>,
}

#[derive(Debug)]
struct OperationMetrics {
    requests: Counter,
    faults: [Counter; FailureKind::ALL.len()],
    seconds: Histogram,
}

impl Metrics {
    pub fn record(&self, operation: &str, failure: Option<FailureKind>, time: Duration) {
        if let Some(counts) = self.read().get(operation) {
            return counts.add(failure, time);
        }
        let mut all = self.by_operation.write().unwrap_or_else(PoisonError::into_inner);
        all.entry(operation.to_owned()).or_insert_with(OperationMetrics::new).add(failure, time);
    }

    fn read(&self) -> RwLockReadGuard<'_, BTreeMap<String, OperationMetrics>> {
        self.by_operation.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn to_text(&self, health: &Health) -> Result<String> {
        let mut registry = Registry::with_prefix("plm");
        registry.register("build", "The program", Info::new([("version", env!("CARGO_PKG_VERSION"))]));
        for (name, help, value) in [
            ("store_objects", "The objects that this server holds", health.objects as f64),
            ("store_bytes", "The size of the stored objects", health.bytes as f64),
            ("store_up", "Whether the store can be reached", f64::from(health.is_reachable)),
            ("store_lag_seconds", "The time since this server was last current", health.lag.as_secs_f64()),
        ] {
            registry.register(name, help, ConstGauge::new(value));
        }
        registry.register_collector(Box::new(self.clone()));
        let mut out = String::new();
        text::encode(&mut out, &registry).map_err(Error::server)?;
        Ok(out)
    }
}

impl OperationMetrics {
    fn new() -> Self {
        Self {
            requests: Counter::default(),
            faults: Default::default(),
            seconds: Histogram::new(LATENCY_BUCKETS),
        }
    }

    fn add(&self, failure: Option<FailureKind>, time: Duration) {
        self.requests.inc();
        self.seconds.observe(time.as_secs_f64());
        if let Some(failure) = failure {
            self.faults[failure as usize].inc();
        }
    }
}

impl Collector for Metrics {
    fn encode(&self, mut out: DescriptorEncoder) -> fmt::Result {
        let all = self.read();
        let each = || all.iter().map(|(name, counts)| (("operation", name.as_str()), counts));

        let mut requests = out.encode_descriptor("requests", "Requests.", None, MetricType::Counter)?;
        for (operation, counts) in each() {
            counts.requests.encode(requests.encode_family(&[operation])?)?;
        }

        let mut faults = out.encode_descriptor("faults", "Failed requests.", None, MetricType::Counter)?;
        for (operation, counts) in each() {
            // Zeros too, since Prometheus sees no increase in the first value of a series.
            for (failure, counter) in FailureKind::ALL.iter().zip(&counts.faults) {
                counter.encode(faults.encode_family(&[operation, ("kind", failure.name())])?)?;
            }
        }

        let help = "The time from the head of a request to the end of its response.";
        let mut times =
            out.encode_descriptor("request_duration_seconds", help, None, MetricType::Histogram)?;
        each().try_for_each(|(operation, counts)| counts.seconds.encode(times.encode_family(&[operation])?))
    }
}
