//! The handlers. The comment on each is its description in the OpenAPI document.
//!
//! A new one goes into the `register` of its file, and a new type of reply into `openapi::Components`.

mod files;
mod lists;
mod objects;
mod parts;
mod sessions;
mod subscriptions;

use utoipa_actix_web::service_config::ServiceConfig;

pub fn register(config: &mut ServiceConfig) {
    config
        .configure(sessions::register)
        .configure(lists::register)
        .configure(parts::register)
        .configure(objects::register)
        .configure(subscriptions::register)
        .configure(files::register);
}
