//! The API as other people's clients meet it: Python, reflection, health, and events.

use std::fs;
use std::net::UdpSocket;
use std::process::Command;

use ldp_lab::{Authority, Lab, Router, cannot_run, output_of, wait_until};
use ldp_proto::v1::control_client::ControlClient;
use ldp_proto::v1::{EventKind, WatchEventsRequest};
use tonic::transport::{Channel, Endpoint};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;

const PROTO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../proto");
const PYTHON: &str = "/usr/bin/python3";
const PLUGIN: &str = "/usr/bin/grpc_python_plugin";

fn with_channel(router: &Router, work: impl AsyncFnOnce(Channel)) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let endpoint = Endpoint::try_from(format!("unix://{}", router.socket().display())).unwrap();
    let work = async { work(endpoint.initial_stream_window_size(65_535).connect().await.unwrap()).await };
    runtime.block_on(async { tokio::time::timeout(std::time::Duration::from_secs(60), work).await.unwrap() });
}

#[test]
fn the_python_example_follows_a_session_over_the_socket_and_over_tls() {
    let Some(lab) = Lab::native() else { return };
    if !fs::exists(PLUGIN).unwrap()
        || !Command::new(PYTHON).args(["-c", "import grpc"]).status().is_ok_and(|it| it.success())
    {
        return cannot_run("python3-grpcio and protobuf-compiler-grpc are not both installed");
    }
    let [a, b] = lab.chain();
    let Some(authority) = Authority::new(&a, "ca") else { return };
    authority.serve(&a, "readers = ['*']");
    authority.issue("anyone");
    lab.start_all();
    let generated = a.file("python");
    fs::create_dir(&generated).unwrap();
    let generate = format!(
        "protoc --plugin=protoc-gen-grpc={PLUGIN} --python_out=\"$0\" --grpc_out=\"$0\" ldpd/v1/*.proto"
    );
    output_of(Command::new("sh").args(["-c", &generate]).arg(&generated).current_dir(PROTO));

    let tls = [
        "127.0.0.1:6460".into(),
        authority.path("ca.pem"),
        authority.path("anyone.pem"),
        authority.path("anyone.key"),
    ];
    let clients = [("unix", &[format!("unix:{}", a.socket().display())][..]), ("tls", &tls)].map(
        |(name, arguments)| {
            let mut python = Command::new(PYTHON);
            python
                .arg(format!("{PROTO}/examples/watch_neighbors.py"))
                .args(arguments)
                .env_clear()
                .env("PYTHONPATH", &generated);
            (name, a.spawn(name, &mut python))
        },
    );
    let all_say = |text: &str| {
        clients
            .iter()
            .all(|(name, _)| fs::read_to_string(a.file(&format!("{name}.log"))).unwrap().contains(text))
    };
    wait_until("the listing", || all_say("192.0.2.2 SESSION_STATE_OPERATIONAL 4 labels"));
    b.kill();
    wait_until("the event", || all_say("session with 192.0.2.2:0 is down"));
}

#[test]
fn reflection_and_health_are_served() {
    let Some(lab) = Lab::native() else { return };
    let [a, _] = lab.chain();
    lab.start_all();
    with_channel(&a, async |channel| {
        let questions = [
            MessageRequest::ListServices(String::new()),
            MessageRequest::FileContainingSymbol("ldpd.v1.Control".into()),
        ];
        let requests =
            questions.map(|it| ServerReflectionRequest { host: String::new(), message_request: Some(it) });
        let mut reflection = ServerReflectionClient::new(channel.clone());
        let mut answers = reflection
            .server_reflection_info(tonic::codegen::tokio_stream::iter(requests))
            .await
            .unwrap()
            .into_inner();
        let services = format!("{:?}", answers.message().await.unwrap());
        assert!(
            ["ldpd.v1.Ldp", "ldpd.v1.Diagnostics", "grpc.health.v1.Health"]
                .iter()
                .all(|name| services.contains(name))
        );
        assert!(format!("{:?}", answers.message().await.unwrap()).contains("FileDescriptorResponse"));

        let mut health =
            HealthClient::new(channel).watch(HealthCheckRequest::default()).await.unwrap().into_inner();
        assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
        a.terminate();
        assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
    });
}

#[test]
fn a_slow_reader_is_told_exactly_how_many_events_it_missed() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    a.configure("metrics.listen = '127.0.0.1:9646'");
    a.start();
    let (socket, target) = (b.enter(|| UdpSocket::bind("0.0.0.0:0")).unwrap(), (a.address_facing(&b), 646));
    with_channel(&a, async |channel| {
        let mut events = ControlClient::new(channel)
            .watch_events(WatchEventsRequest::default())
            .await
            .unwrap()
            .into_inner();
        // Nothing is read meanwhile, since this blocks the runtime.
        while a.metric("ldpd_events_total{kind=\"hello-refused\"}") < 20_000.0 {
            (0..500).for_each(|_| drop(socket.send_to(b"not a hello", target)));
        }
        let (mut accounted, mut missed) = (0, 0);
        while accounted < 20_000 {
            let event = events.message().await.unwrap().unwrap();
            (accounted, missed) = (accounted + event.missed.max(1), missed + event.missed);
            if event.kind() != EventKind::Missed {
                assert_eq!((event.sequence, event.address), (accounted, b.address_facing(&a).to_string()));
            }
        }
        assert!(missed > 0);
    });
    assert!(a.log().lines().count() < 40, "the log is not rate-limited");
}

#[test]
fn ldpctl_prints_the_events_that_pass_its_filter() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    lab.start_all();
    let mut watcher =
        b.spawn("events", &mut b.ldpctl_command("events --json --neighbor 192.0.2.3 --warnings --count 1"));
    // It cannot be seen when the watcher has subscribed, so the events are repeated until it has one.
    wait_until("an event is printed", || {
        b.ldpctl("clear neighbor --all --keep-labels");
        [&a, &c].into_iter().for_each(|peer| drop(b.wait_for_session(peer)));
        watcher.0.try_wait().unwrap().is_some_and(|status| status.success())
    });
    let event: serde_json::Value =
        serde_json::from_str(&fs::read_to_string(b.file("events.log")).unwrap()).unwrap();
    assert_eq!((event["kind"].as_str(), event["neighbor"].as_str()), (Some("peer-down"), Some("192.0.2.3")));
}
