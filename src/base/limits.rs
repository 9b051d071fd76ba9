//! Bounds on what a request or a file may cost. `config/plm.toml` describes each.

use std::time::Duration;

use serde::Deserialize;

use crate::base::error::{Error, Result};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;
const DAY: Duration = Duration::from_secs(86_400);

/// The `[limits]` section of the settings.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub anonymous_body_bytes: u64,
    pub body_bytes: u64,
    pub query_bytes: u64,
    pub request_memory_bytes: u64,
    pub slow_client_seconds: f64,
    pub queued_requests: usize,
    pub queue_seconds: f64,
    pub xml_depth: usize,
    pub xml_attributes: usize,
    pub query_steps: usize,
    pub xpath_nesting: usize,
    pub xpath_bytes: u64,
    pub query_seconds: f64,
    pub expanded_rows: u64,
    pub import_bytes: u64,
    pub inflation_ratio: u64,
    pub list_nesting: usize,
    pub upload_bytes: u64,
    pub file_url_seconds: f64,
    pub export_bytes: u64,
    pub exports_per_user: usize,
    pub idle_session_seconds: f64,
    pub sessions_per_user: usize,
    pub subscriptions_per_user: usize,
    pub failed_logins_per_minute: usize,
    pub store_seconds: f64,
    pub unused_content_seconds: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            anonymous_body_bytes: MIB,
            body_bytes: 256 * MIB,
            query_bytes: 64 * MIB,
            request_memory_bytes: 512 * MIB,
            slow_client_seconds: 30.0,
            queued_requests: 256,
            queue_seconds: 60.0,
            xml_depth: 256,
            xml_attributes: 256,
            query_steps: 1000,
            xpath_nesting: 64,
            xpath_bytes: 256 * MIB,
            query_seconds: 30.0,
            expanded_rows: 5_000_000,
            import_bytes: 8 * GIB,
            inflation_ratio: 200,
            list_nesting: 64,
            upload_bytes: 4 * GIB,
            file_url_seconds: 15.0 * 60.0,
            export_bytes: 4 * GIB,
            exports_per_user: 16,
            idle_session_seconds: 30.0 * 60.0,
            sessions_per_user: 1000,
            subscriptions_per_user: 1000,
            failed_logins_per_minute: 10,
            store_seconds: 3.0,
            unused_content_seconds: 60.0 * 60.0,
        }
    }
}

impl Limits {
    /// The size limit for a request that changes nothing: the smaller of `query_bytes` and `body_bytes`.
    pub fn largest_query(&self) -> ByteLimit {
        match self.query_bytes < self.body_bytes {
            true => ByteLimit { setting: "query_bytes", max_bytes: self.query_bytes },
            false => self.largest_body(),
        }
    }

    pub fn largest_body(&self) -> ByteLimit {
        ByteLimit { setting: "body_bytes", max_bytes: self.body_bytes }
    }

    pub fn largest_anonymous_body(&self) -> ByteLimit {
        match self.anonymous_body_bytes <= self.body_bytes {
            true => ByteLimit { setting: "anonymous_body_bytes", max_bytes: self.anonymous_body_bytes },
            false => self.largest_body(),
        }
    }
}

/// A limit on the size of a request, with the name of its setting.
#[derive(Clone, Copy)]
pub struct ByteLimit {
    pub setting: &'static str,
    pub max_bytes: u64,
}

impl ByteLimit {
    /// Fails if `bytes` exceeds the limit. `what` names the oversized thing in the message.
    pub fn check(self, what: &str, bytes: u64) -> Result<()> {
        if bytes > self.max_bytes {
            return Err(Error::limit(
                format_args!("{what} has too many bytes"),
                self.setting,
                self.max_bytes,
            ));
        }
        Ok(())
    }
}

/// Converts a setting in seconds to a duration that timers and sockets accept: from a millisecond to a day.
pub fn clamped_duration(setting: f64) -> Duration {
    Duration::try_from_secs_f64(setting).unwrap_or(Duration::MAX).clamp(Duration::from_millis(1), DAY)
}
