//! A gRPC server that gives canned answers, and a way to run ldpctl against it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex};

use ldp_proto::v1::control_server::{Control, ControlServer};
use ldp_proto::v1::ldp_server::{Ldp, LdpServer};
use ldp_proto::v1::*;
use tokio::sync::Notify;
use tokio_stream::wrappers::UnixListenerStream;
use tonic::{Request, Response};

type Answer<T> = Result<Response<T>, tonic::Status>;
type Stream<T> = tokio_stream::Iter<std::vec::IntoIter<Result<T, tonic::Status>>>;

#[derive(Default)]
pub struct Mock {
    pub status: Status,
    pub neighbors: Vec<Neighbor>,
    pub bindings: Vec<Binding>,
    pub forwarding: Vec<ForwardingEntry>,
    pub interfaces: Vec<Interface>,
    /// Ends every stream, after its entries.
    pub error: Option<tonic::Status>,
    pub ignores_shutdown: bool,
    /// The answer to `Leave`. Without one the mock does not know that call, like release 0.1.
    pub leaves: Option<Result<(), tonic::Status>>,
    pub requests: Mutex<Vec<String>>,
    pub stop: Notify,
    /// Unlike `stop`, it lets answers get out.
    pub stop_listening: Notify,
}

impl Mock {
    pub fn serve(self) -> Server {
        let directory = tempfile::tempdir().unwrap();
        let socket = directory.path().join("ldpd.sock");
        let listener = std::os::unix::net::UnixListener::bind(&socket).unwrap();
        listener.set_nonblocking(true).unwrap();
        let mock = Arc::new(self);
        let served = mock.clone();
        std::thread::spawn(move || {
            tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
                let incoming = UnixListenerStream::new(tokio::net::UnixListener::from_std(listener).unwrap());
                let server =
                    tonic::transport::Server::builder().add_service(LdpServer::from_arc(served.clone())).add_service(ControlServer::from_arc(served.clone()));
                tokio::select! {
                    result = server.serve_with_incoming_shutdown(incoming, served.stop_listening.notified()) => result.unwrap(),
                    () = served.stop.notified() => {}
                }
            });
        });
        Server { mock, socket, _directory: directory }
    }

    fn record(&self, request: &Request<impl std::fmt::Debug>) {
        self.requests.lock().unwrap().push(format!("{:?}", request.get_ref()));
    }

    fn stream<T>(&self, messages: impl IntoIterator<Item = T>) -> Answer<Stream<T>> {
        let all: Vec<_> = messages.into_iter().map(Ok).chain(self.error.clone().map(Err)).collect();
        Ok(Response::new(tokio_stream::iter(all)))
    }
}

#[tonic::async_trait]
impl Ldp for Mock {
    type ListNeighborsStream = Stream<Neighbor>;
    type ListBindingsStream = Stream<BindingChunk>;
    type ListForwardingStream = Stream<ForwardingChunk>;
    type ListInterfacesStream = Stream<Interface>;

    async fn get_status(&self, _: Request<GetStatusRequest>) -> Answer<Status> {
        Ok(Response::new(self.status.clone()))
    }

    async fn list_neighbors(&self, _: Request<ListNeighborsRequest>) -> Answer<Stream<Neighbor>> {
        self.stream(self.neighbors.clone())
    }

    async fn list_bindings(&self, request: Request<ListBindingsRequest>) -> Answer<Stream<BindingChunk>> {
        self.record(&request);
        self.stream(self.bindings.chunks(2).map(|chunk| BindingChunk { bindings: chunk.to_vec() }))
    }

    async fn list_forwarding(
        &self,
        request: Request<ListForwardingRequest>,
    ) -> Answer<Stream<ForwardingChunk>> {
        self.record(&request);
        self.stream([ForwardingChunk::default(), ForwardingChunk { entries: self.forwarding.clone() }])
    }

    async fn list_interfaces(&self, _: Request<ListInterfacesRequest>) -> Answer<Stream<Interface>> {
        self.stream(self.interfaces.clone())
    }

    async fn shutdown(&self, request: Request<ShutdownRequest>) -> Answer<ShutdownResponse> {
        self.record(&request);
        if !self.ignores_shutdown {
            self.stop.notify_one();
        }
        Ok(Response::new(ShutdownResponse {}))
    }
}

#[tonic::async_trait]
impl Control for Mock {
    type WatchEventsStream = Stream<Event>;

    async fn leave(&self, request: Request<LeaveRequest>) -> Answer<LeaveResponse> {
        let Some(outcome) = self.leaves.clone() else { return unknown_call() };
        self.record(&request);
        self.stop_listening.notify_one();
        outcome.map(|()| Response::new(LeaveResponse {}))
    }

    async fn watch_events(&self, _: Request<WatchEventsRequest>) -> Answer<Stream<Event>> {
        unknown_call()
    }

    async fn clear_neighbor(&self, _: Request<ClearNeighborRequest>) -> Answer<ClearNeighborResponse> {
        unknown_call()
    }

    async fn reload(&self, _: Request<ReloadRequest>) -> Answer<ReloadResponse> {
        unknown_call()
    }

    async fn get_log_level(&self, _: Request<GetLogLevelRequest>) -> Answer<LogSettings> {
        unknown_call()
    }

    async fn set_log_level(&self, _: Request<LogSettings>) -> Answer<LogSettings> {
        unknown_call()
    }
}

fn unknown_call<T>() -> Answer<T> {
    Err(tonic::Status::unimplemented(""))
}

pub struct Server {
    mock: Arc<Mock>,
    pub socket: PathBuf,
    _directory: tempfile::TempDir,
}

impl Server {
    /// The output of a command that must succeed.
    pub fn output(&self, args: &str) -> String {
        let output = ldpctl(&self.socket, args).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn json(&self, args: &str) -> serde_json::Value {
        serde_json::from_str(&self.output(&format!("{args} --json"))).unwrap()
    }

    pub fn requests(&self) -> Vec<String> {
        self.mock.requests.lock().unwrap().clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.mock.stop.notify_one();
    }
}

pub fn ldpctl(socket: &Path, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ldpctl"));
    command.arg("--socket").arg(socket).args(args.split(' '));
    command
}
