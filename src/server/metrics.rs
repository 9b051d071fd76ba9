//! What `/metrics` tells Prometheus. Counting a request takes no lock.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use arc_swap::ArcSwap;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, NoLabelSet, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::info::Info;
use prometheus_client::registry::Registry;

use crate::error::{Error, ErrorKind, Result};
use crate::service::Health;

pub const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// The upper bounds of the buckets of latency, in seconds.
const BOUNDS: [f64; 16] = [
    0.0001,
    0.00025,
    0.0005,
    0.001,
    0.0025,
    0.005,
    0.01,
    0.025,
    0.05,
    0.1,
    0.25,
    1.0,
    2.5,
    10.0,
    60.0,
    f64::INFINITY,
];

/// The label `kind` of a fault.
#[derive(Clone, Copy)]
pub enum Failure {
    Authentication,
    Authorization,
    NotFound,
    Invalid,
    Limit,
    Server,
}

impl Failure {
    const ALL: [Self; 6] =
        [Self::Authentication, Self::Authorization, Self::NotFound, Self::Invalid, Self::Limit, Self::Server];

    pub fn of(kind: &ErrorKind) -> Self {
        match kind {
            ErrorKind::Authentication | ErrorKind::SessionExpired => Self::Authentication,
            ErrorKind::Authorization => Self::Authorization,
            ErrorKind::NoSuchObject(_) => Self::NotFound,
            ErrorKind::Invalid | ErrorKind::QueryNotSupported => Self::Invalid,
            ErrorKind::Limit => Self::Limit,
            ErrorKind::Server | ErrorKind::Busy => Self::Server,
        }
    }

    pub fn of_status(status: u16) -> Option<Self> {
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

#[derive(Default)]
pub struct Metrics(ArcSwap<Operations>);

/// Each operation that has been called. There are only as many as the server has operations and routes.
#[derive(Clone, Default, Debug)]
struct Operations(BTreeMap<String, Arc<Counts>>);

#[derive(Default, Debug)]
struct Counts {
    buckets: [AtomicU64; BOUNDS.len()],
    microseconds: AtomicU64,
    faults: [AtomicU64; Failure::ALL.len()],
}

impl Metrics {
    pub fn count(&self, operation: &str, failure: Option<Failure>, time: Duration) {
        if let Some(counts) = self.0.load().0.get(operation) {
            return counts.add(failure, time);
        }
        self.0.rcu(|known| {
            let mut more = Operations::clone(known);
            more.0.entry(operation.to_owned()).or_default();
            more
        });
        self.count(operation, failure, time);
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
        registry.register_collector(Box::new(self.0.load_full()));
        let mut out = String::new();
        text::encode(&mut out, &registry).map_err(Error::server)?;
        Ok(out)
    }
}

impl Counts {
    fn add(&self, failure: Option<Failure>, time: Duration) {
        let seconds = time.as_secs_f64();
        self.buckets[BOUNDS.partition_point(|&bound| bound < seconds)].fetch_add(1, Relaxed);
        self.microseconds.fetch_add(time.as_micros() as u64, Relaxed);
        if let Some(failure) = failure {
            self.faults[failure as usize].fetch_add(1, Relaxed);
        }
    }
}

impl Collector for Operations {
    fn encode(&self, mut out: DescriptorEncoder) -> fmt::Result {
        let each = || self.0.iter().map(|(name, counts)| (("operation", name.as_str()), counts));

        let mut requests = out.encode_descriptor("requests", "Requests.", None, MetricType::Counter)?;
        for (operation, counts) in each() {
            let count: u64 = counts.buckets.iter().map(|bucket| bucket.load(Relaxed)).sum();
            requests.encode_family(&[operation])?.encode_counter::<NoLabelSet, _, u64>(&count, None)?;
        }

        let mut faults = out.encode_descriptor("faults", "Failed requests.", None, MetricType::Counter)?;
        for (operation, counts) in each() {
            // Zeros too, since Prometheus sees no increase in the first value of a series.
            for (failure, count) in Failure::ALL.iter().zip(&counts.faults) {
                let (labels, count) = ([operation, ("kind", failure.name())], count.load(Relaxed));
                faults.encode_family(&labels)?.encode_counter::<NoLabelSet, _, u64>(&count, None)?;
            }
        }

        let help = "The time from the head of a request to the end of its response.";
        let mut times =
            out.encode_descriptor("request_duration_seconds", help, None, MetricType::Histogram)?;
        for (operation, counts) in each() {
            let sizes = counts.buckets.each_ref().map(|bucket| bucket.load(Relaxed));
            let buckets = Vec::from_iter(BOUNDS.into_iter().zip(sizes));
            let (sum, count) = (counts.microseconds.load(Relaxed) as f64 / 1e6, sizes.iter().sum());
            times.encode_family(&[operation])?.encode_histogram::<NoLabelSet>(sum, count, &buckets, None)?;
        }
        Ok(())
    }
}
