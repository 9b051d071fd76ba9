//! The table of all routes.

use std::sync::LazyLock;

use super::route::{Lane, Route};
use super::{
    changes, details, geometry, history, openapi, parts, search, session, structure, subscriptions, transfer,
};

pub const DOCUMENT_PATH: &str = "/openapi.json";

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    [sessions(), finding(), parts(), objects(), subscriptions(), files()].into_iter().flatten().collect()
});

fn sessions() -> Vec<Route> {
    vec![
        Route::new("GET /openapi.json", "get_openapi", openapi::document)
            .about("This description of the API."),
        Route::new("GET /session", "get_session", session::me)
            .about("Who the caller is. It also answers a caller that is not logged in."),
        Route::new("POST /session", "log_in", session::log_in)
            .lane(Lane::Login)
            .about("Log in. It sets the session cookie, for a browser. A program sends a token instead."),
        Route::new("DELETE /session", "log_out", session::log_out).lane(Lane::Login).about("Log out."),
        Route::new("POST /soap-tickets", "create_soap_ticket", session::soap_ticket).lane(Lane::Login).about(
            "Open a SOAP session for the caller. It has extensions, and ends with `close`, when idle, or with the session \
             of the cookie that asked for it.",
        ),
    ]
}

fn finding() -> Vec<Route> {
    vec![
        Route::new("GET /products", "list_products", parts::products)
            .about("The parts that no assembly uses. Assemblies come first, then the order is by id."),
        Route::new("GET /search", "search", search::search).about(
            "Find items, documents and changes. A whole match comes first, then one at the start of a text.",
        ),
        Route::new("GET /changes", "list_changes", changes::all)
            .about("Observations, requests, orders and activities, by id."),
        Route::new("GET /changes/{uid}", "get_change", changes::graph).about("A change as a graph."),
        Route::new("GET /configurations", "list_configurations", search::configurations)
            .about("Product configurations. Their ids are the values of `product_configuration`."),
        Route::new("GET /specifications", "list_specifications", search::specifications)
            .about("Options. Their ids are the values of `specifications`."),
        Route::new("GET /compare", "compare", structure::compare)
            .lane(Lane::Heavy)
            .about("What differs between two structures, at all levels."),
    ]
}

fn parts() -> Vec<Route> {
    vec![
        Route::new("GET /parts/{uid}", "get_part", parts::details).about(
            "A part. Under `/parts`, the uid is that of a definition, a version or an item. An item stands for \
             its latest version, and a version for its first definition.",
        ),
        Route::new("GET /parts/{uid}/versions", "list_versions", parts::versions)
            .about("Each definition of each version of the part's item."),
        Route::new("GET /parts/{uid}/children", "list_children", structure::children)
            .about("What an assembly is made of, one level down."),
        Route::new("GET /parts/{uid}/parents", "list_parents", structure::parents)
            .about("Where a part is used, one level up."),
        Route::new("GET /parts/{uid}/configurations", "list_part_configurations", parts::configurations)
            .about("The product configurations that a version of the part's item is the design of."),
        Route::new("GET /parts/{uid}/structure", "list_structure", structure::expanded)
            .about("The configured structure, expanded. Each row comes before its children."),
        Route::new("GET /parts/{uid}/bom", "list_bom", structure::bom)
            .about("The bill of materials. Each part below is in it once for each unit, with its total quantity."),
        Route::new("GET /parts/{uid}/scene", "get_scene", geometry::scene)
            .about("The boxes, placements and colours of an assembly."),
        Route::new("GET /parts/{uid}/neighbours", "list_neighbours", geometry::neighbours).about(
            "Search the design space of an assembly. It needs `part` or `box`, and compares bounding boxes.",
        ),
    ]
}

fn objects() -> Vec<Route> {
    vec![
        Route::new("GET /objects/{uid}", "get_object", details::object).about(
            "Any object, as it is stored. The lists below this path take a part's definition, version and item \
             together, and the same of a document. An item or a document stands for its latest version.",
        ),
        Route::new("GET /objects/{uid}/properties", "list_properties", details::properties)
            .about("The property values of an object."),
        Route::new("GET /objects/{uid}/documents", "list_documents", details::documents)
            .about("The documents of an object, with their files. A document lists itself."),
        Route::new("GET /objects/{uid}/approvals", "list_approvals", history::approvals)
            .about("The approvals of an object, the latest first."),
        Route::new("GET /objects/{uid}/aliases", "list_aliases", details::aliases)
            .about("The other ids of an object."),
        Route::new("GET /objects/{uid}/history", "list_history", history::history).about(
            "What has happened to an object. It covers all versions of a part, and the changes that name them. \
             The latest comes first, and what has no date last.",
        ),
        Route::new("GET /objects/{uid}/changes", "list_object_changes", changes::of_object)
            .about("The requests and activities that name an object."),
        Route::new("GET /objects/{uid}/impact", "list_impact", changes::impact)
            .about("What a change affects, or what a change of this part would."),
    ]
}

fn subscriptions() -> Vec<Route> {
    let routes = [
        Route::new("GET /subscriptions", "list_subscriptions", subscriptions::list)
            .about("The caller's subscriptions, each with what has changed."),
        Route::new("GET /subscriptions/{uid}", "get_subscription", subscriptions::one)
            .about("The subscription to one object."),
        Route::new("PUT /subscriptions/{uid}", "subscribe", subscriptions::add)
            .about("Subscribe to a part, a document or a change. Doing so again confirms nothing."),
        Route::new("DELETE /subscriptions/{uid}", "unsubscribe", subscriptions::remove)
            .about("End a subscription."),
        Route::new("POST /subscriptions/{uid}/confirm", "confirm_subscription", subscriptions::confirm)
            .about("Take note of an object's changes. The reply has those that were confirmed."),
    ];
    routes.map(|route| route.lane(Lane::Heavy)).into()
}

fn files() -> Vec<Route> {
    vec![
        Route::new("GET /files/{uid}", "download", transfer::download)
            .lane(Lane::Transfer)
            .about("The content of a file."),
        Route::new("GET /parts/{uid}/export", "export", transfer::export)
            .lane(Lane::Heavy)
            .about("A part and all below it, as a file."),
        Route::new("POST /imports", "import_files", transfer::import).lane(Lane::Import).about(
            "Load files, all or none. They are read like a folder: they may refer to each other, and those that \
             are no product data are content for those that name them. A file replaces what an earlier one of \
             its name has brought into the project.",
        ),
    ]
}
