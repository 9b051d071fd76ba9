//! The handlers of the API. The doc comment on each is its description in the OpenAPI document.
//!
//! `parts`, `objects` and `subscriptions` hold the routes below those paths. `lists` has those over the whole store,
//! `commits` its history, `sessions` the login, and `files` downloads, exports and imports.
//!
//! Add a new handler to the `register` of its file, and a new type of reply to `openapi::Components`.

mod commits;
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
        .configure(commits::register)
        .configure(subscriptions::register)
        .configure(files::register);
}
