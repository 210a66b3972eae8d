//! The Prometheus endpoint: plain HTTP, with one page.

mod page;

use std::convert::Infallible;
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, Result};
use http::header::CONTENT_TYPE;
use http::{HeaderValue, Method, Request, Response, StatusCode};
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;

use crate::io::net;
use crate::services::State;
use crate::services::shared::{self, Access, Calls};

const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_CONNECTIONS: usize = 16;

/// The page reads every service's state, and changes none.
enum Needs {}

impl Access for Needs {
    type Context<'a> = &'a State;
}

type Handle = shared::Handle<Needs>;

pub fn start(address: SocketAddr, calls: &Calls<State>) -> Result<()> {
    let handle: Handle = calls.handle(|state| &*state);
    let listener =
        net::listen(address).with_context(|| format!("metrics.listen: cannot listen on {address}"))?;
    tokio::spawn(net::serve_each(listener, MAX_CONNECTIONS, move |stream, _| serve(stream, handle.clone())));
    Ok(())
}

async fn serve(stream: TcpStream, handle: Handle) {
    let service = hyper::service::service_fn(|request: Request<_>| {
        let wanted =
            request.uri().path() == "/metrics" && matches!(*request.method(), Method::GET | Method::HEAD);
        let handle = handle.clone();
        async move { Ok::<_, Infallible>(respond(wanted, handle).await) }
    });
    let exchange = http1::Builder::new()
        .keep_alive(false)
        .max_buf_size(16 << 10)
        .serve_connection(TokioIo::new(stream), service);
    let _ = tokio::time::timeout(TIMEOUT, exchange).await;
}

async fn respond(wanted: bool, handle: Handle) -> Response<String> {
    let (status, body) = match wanted {
        false => (StatusCode::NOT_FOUND, "the metrics are at /metrics\n".to_owned()),
        true => match handle.call(page::render).await {
            Ok(Ok(page)) => (StatusCode::OK, page),
            Ok(Err(error)) => (StatusCode::INTERNAL_SERVER_ERROR, format!("{error}\n")),
            Err(error) => (StatusCode::SERVICE_UNAVAILABLE, format!("{error}\n")),
        },
    };
    let mut response = Response::new(body);
    *response.status_mut() = status;
    response
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static("text/plain; version=0.0.4; charset=utf-8"));
    response
}
