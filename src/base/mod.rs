//! The lowest layer: errors, limits, budgets and small tools. It must not know the model.
//!
//! - Failures and cost: [`error`], [`limits`], [`budget`].
//! - The machine: [`clock`], [`disk`], [`memory`], [`parallel`], [`random`].
//! - Text and bytes: [`bytes`], [`choice`], [`swar`], [`text`].
//! - The network: [`network`], [`request_id`], [`tls`].

pub mod budget;
pub mod bytes;
pub mod choice;
pub mod clock;
pub mod disk;
pub mod error;
pub mod limits;
pub mod memory;
pub mod network;
pub mod random;
pub mod request_id;
pub mod swar;
pub mod text;
pub mod threads;
pub mod tls;
