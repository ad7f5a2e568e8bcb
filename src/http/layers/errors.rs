//! Turns the errors that no route wrote into problems.

use std::any::Any;

use axum::http::{Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};

use crate::http::problem::{Code, Problem, ProblemCode, quoted};

pub fn from_panic(_: Box<dyn Any + Send>) -> Response {
    // The panic hook has logged the message and its place.
    Problem::internal("a handler panicked").into_response()
}

pub fn ensure_problem(response: Response, method: &Method, uri: &Uri) -> Response {
    let status = response.status();
    if status.as_u16() < 400 || response.extensions().get::<ProblemCode>().is_some() {
        return response;
    }
    let path = quoted(uri.path());
    let problem = match status {
        StatusCode::NOT_FOUND => {
            Problem::not_found(format!("Nothing is served at {path}; /docs lists the routes."))
        }
        StatusCode::METHOD_NOT_ALLOWED => Problem::new(
            Code::MethodNotAllowed,
            format!("{path} does not take {method}; the Allow header lists what it takes."),
        ),
        _ if status.is_client_error() => Problem::new(
            Code::MalformedRequest,
            format!("The request for {path} cannot be read; check how its path is encoded."),
        ),
        _ => Problem::internal(format!("a bare {status}")),
    };
    problem.into_response()
}

#[cfg(test)]
mod tests {
    use axum::body::Body;
    use axum::http::Request;
    use hyper::service::Service;
    use hyper_util::service::TowerToHyperService;
    use tower_http::catch_panic::CatchPanicLayer;

    use super::*;

    #[tokio::test]
    async fn a_panic_in_a_handler_is_a_problem() {
        async fn broken() {
            panic!("broken")
        }
        let router =
            axum::Router::new().fallback(broken).layer(CatchPanicLayer::custom(from_panic));
        let response = TowerToHyperService::new(router).call(Request::new(Body::empty())).await;
        let response = response.unwrap();
        assert_eq!(response.status(), 500);
        assert_eq!(response.headers()["content-type"], "application/problem+json");
    }
}
