//! Accepts connections, and drains them on a stop.
//!
//! `axum::serve` has no timeout for headers, and resets a connection whose upload it refused
//! before the client can read why.

use std::error::Error;
use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::time::Duration;

use axum::Router;
use axum::extract::ConnectInfo;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::stall::StallLimit;

/// It also ends idle connections, so it outlasts the 60 s for which proxies keep theirs.
const HEADER_TIMEOUT: Duration = Duration::from_secs(75);
const LINGER: Duration = Duration::from_secs(10);

/// Serves until `stop` is canceled and the requests in flight have ended or `grace` has passed.
/// A client that reads nothing for `stall` loses its connection.
pub async fn serve(
    mut listener: TcpListener,
    router: Router,
    stop: CancellationToken,
    grace: Duration,
    stall: Duration,
) {
    let connections = TaskTracker::new();
    // This `accept` waits out errors, such as running out of file descriptors.
    while let Some((stream, peer)) = stop.run_until_cancelled(Listener::accept(&mut listener)).await
    {
        connections.spawn(converse(stream, peer, router.clone(), stop.child_token(), stall));
    }
    drop(listener);
    connections.close();
    if timeout(grace, connections.wait()).await.is_err() {
        tracing::warn!(connections = connections.len(), "gave up waiting for requests to end");
    }
}

async fn converse(
    mut stream: TcpStream,
    peer: SocketAddr,
    router: Router,
    stop: CancellationToken,
    stall: Duration,
) {
    let _ = stream.set_nodelay(true);
    let router = TowerToHyperService::new(router);
    let service = service_fn(move |mut request| {
        request.extensions_mut().insert(ConnectInfo(peer));
        router.call(request)
    });
    {
        let mut connection = pin!(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(HEADER_TIMEOUT)
                .serve_connection(TokioIo::new(StallLimit::new(&mut stream, stall)), service)
        );
        let ended = match stop.run_until_cancelled(connection.as_mut()).await {
            Some(ended) => ended,
            None => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        };
        if ended.is_err_and(|error| has_stalled(&error)) {
            return;
        }
    }
    // Closing with unread bytes sends a reset, which would destroy the response on its way.
    let _ = stream.shutdown().await;
    let mut sink = tokio::io::sink();
    stop.run_until_cancelled(timeout(LINGER, tokio::io::copy(&mut stream, &mut sink))).await;
}

fn has_stalled(error: &hyper::Error) -> bool {
    let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::TimedOut)
}
