//! The routes for load balancers and monitoring.

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse, web};

use super::{State, metrics, pages};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .service(web::resource("/healthz").get(alive).head(alive))
        .service(web::resource("/readyz").get(ready).head(ready))
        .service(web::resource("/metrics").get(serve_metrics));
}

async fn alive() -> HttpResponse {
    pages::plain_text(StatusCode::OK, "alive")
}

/// Answers `/readyz`, which fails only during shutdown. If it failed without the database, the load balancer would
/// drop all servers at once, though each can still answer queries.
async fn ready(state: web::Data<State>) -> HttpResponse {
    if state.shutdown.has_begun() {
        pages::plain_text(StatusCode::SERVICE_UNAVAILABLE, "stopping")
    } else if state.service.health().is_reachable {
        pages::plain_text(StatusCode::OK, "ready")
    } else {
        pages::plain_text(StatusCode::OK, "ready for reading only: the store cannot be reached")
    }
}

async fn serve_metrics(state: web::Data<State>, request: HttpRequest) -> HttpResponse {
    if !state.addresses.may_read_metrics(&request) {
        return pages::plain_text(StatusCode::FORBIDDEN, "this address is not among server.metrics_clients");
    }
    let text = state.metrics.to_text(&state.service.health());
    text.map_or_else(pages::error_response, |text| {
        HttpResponse::Ok().content_type(metrics::MEDIA_TYPE).body(text)
    })
}
