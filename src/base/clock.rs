//! Wall-clock time. Unlike an `Instant`, it can be stored, and compared between servers.

/// Milliseconds since 1970.
pub fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

/// The seconds that have passed since `time`, a value of [`now`].
pub fn seconds_since(time: i64) -> f64 {
    now().saturating_sub(time) as f64 / 1000.0
}
