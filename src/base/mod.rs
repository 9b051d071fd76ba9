//! Errors, limits, budgets and small tools. Nothing here knows the model.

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
pub mod text;
pub mod threads;
pub mod tls;
pub mod words;
