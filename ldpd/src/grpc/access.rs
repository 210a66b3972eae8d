//! What a TCP client may call. Whatever is not marked as free of side effects needs an administrator.

use std::convert::Infallible;
use std::future::{Ready, ready};
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::future::Either;
use http::{Request, Response};
use http_body_util::Limited;
use tokio::sync::watch;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tower::Service;

use super::tcp::Identity;
use crate::config::{Remote, Role};

/// Over twice the largest that is valid. Unfinished requests would otherwise hold 4 MiB each.
const MAX_REQUEST: usize = 128 << 10;

#[derive(Clone)]
pub struct Guard {
    pub inner: Routes,
    pub remote: watch::Receiver<Arc<Remote>>,
}

fn is_read_only(path: &str) -> bool {
    let standard = ["/grpc.health.v1.", "/grpc.reflection."];
    ldp_proto::READ_ONLY_METHODS.contains(&path) || standard.iter().any(|start| path.starts_with(start))
}

impl Guard {
    fn check(&self, request: &Request<Body>) -> Result<(), Status> {
        let path = request.uri().path();
        let identity = request.extensions().get::<Identity>();
        match identity.and_then(|identity| Some((identity, self.remote.borrow().role_of(&identity.names)?))) {
            None => Err(Status::permission_denied("this client's certificate no longer has a role")),
            Some(_) if is_read_only(path) => Ok(()),
            Some((identity, Role::Administrator)) => {
                tracing::info!("{identity} calls {path:?}");
                Ok(())
            }
            Some((_, Role::Reader)) => {
                Err(Status::permission_denied("this client's certificate is read-only"))
            }
        }
    }
}

impl Service<Request<Body>> for Guard {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future =
        Either<<Routes as Service<Request<Body>>>::Future, Ready<Result<Response<Body>, Infallible>>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Service::<Request<Body>>::poll_ready(&mut self.inner, context)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        match self.check(&request) {
            Ok(()) => {
                Either::Left(self.inner.call(request.map(|body| Body::new(Limited::new(body, MAX_REQUEST)))))
            }
            Err(refusal) => Either::Right(ready(Ok(refusal.into_http()))),
        }
    }
}
