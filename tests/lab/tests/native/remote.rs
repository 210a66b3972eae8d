//! gRPC over TCP: who gets in, and what they may do.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use ldp_lab::{Authority, Lab, Router, wait_until};

const ADDRESS: &str = "127.0.0.1:6460";

fn start(lab: &Lab) -> Option<([Router; 2], Authority)> {
    let routers = lab.chain();
    let authority = Authority::new(&routers[0], "ours")?;
    authority.serve(&routers[0], "administrators = ['admin']\nreaders = ['monitor']");
    ["admin", "monitor", "stranger"].into_iter().for_each(|name| authority.issue(name));
    lab.start_all();
    Some((routers, authority))
}

fn as_client(
    router: &Router,
    trusted: &Authority,
    (issuer, name): (&Authority, &str),
    command: &str,
) -> (i32, String) {
    let (ca, own) = (trusted.path("ca.pem"), issuer.path(name));
    router.try_ldpctl(&format!("--connect {ADDRESS} --ca {ca} --cert {own}.pem --key {own}.key {command}"))
}

#[test]
fn by_default_there_is_only_a_socket_for_the_owner() {
    let Some(lab) = Lab::native() else { return };
    let [a, _] = lab.chain();
    a.start();
    assert_eq!(a.socket().metadata().unwrap().permissions().mode() & 0o777, 0o600);
    let tables = a.enter(|| {
        ["tcp", "tcp6"].map(|name| std::fs::read_to_string(format!("/proc/thread-self/net/{name}")).unwrap())
    });
    let listening = tables
        .iter()
        .flat_map(|table| table.lines())
        .filter(|row| row.split_whitespace().nth(3) == Some("0A"));
    assert_eq!(
        listening.map(|row| row.split_whitespace().nth(1).unwrap()).collect::<Vec<_>>(),
        ["00000000:0286"]
    );
}

#[test]
fn a_client_with_no_certificate_or_a_wrong_one_is_refused() {
    let Some(lab) = Lab::native() else { return };
    let Some(([a, _], ours)) = start(&lab) else { return };
    let other = Authority::new(&a, "other").unwrap();
    other.issue("admin");
    for (client, cause) in [((&other, "admin"), "UnknownIssuer"), ((&ours, "stranger"), "[\"stranger\"]")] {
        let (status, output) = as_client(&a, &ours, client, "show status");
        assert!(status == 3 && output.contains("it refused our certificate"), "{output}");
        wait_until(cause, || a.log().contains(cause));
    }
    let (status, output) = as_client(&a, &other, (&ours, "admin"), "show status");
    assert!(status == 3 && output.contains("invalid peer certificate"), "{output}");

    let mut anonymous = Command::new("openssl");
    anonymous.args(["s_client", "-quiet", "-alpn", "h2", "-connect", ADDRESS]).stdin(Stdio::null());
    let output = a.enter(|| anonymous.output()).unwrap();
    assert!(
        output.stdout.is_empty() && String::from_utf8_lossy(&output.stderr).contains("certificate required"),
        "{output:?}"
    );

    let mut plain = a.enter(|| TcpStream::connect(ADDRESS)).unwrap();
    plain.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").unwrap();
    let mut answer = Vec::new();
    let _ = plain.read_to_end(&mut answer);
    const TLS_ALERT: u8 = 21;
    assert!(answer.first().is_none_or(|kind| *kind == TLS_ALERT), "{answer:?}");

    let _silent: Vec<_> = (0..100).map(|_| a.enter(|| TcpStream::connect(ADDRESS)).unwrap()).collect();
    assert_eq!(as_client(&a, &ours, (&ours, "admin"), "show status").0, 0);
}

#[test]
fn a_read_only_client_sees_everything_and_changes_nothing() {
    let Some(lab) = Lab::native() else { return };
    let Some(([a, b], ours)) = start(&lab) else { return };
    let run = |name, command: &str| as_client(&a, &ours, (&ours, name), command);
    for command in [
        "show status",
        "show neighbors",
        "show bindings",
        "log-level",
        "explain 192.0.2.2",
        "doctor",
        "events --count 0",
    ] {
        assert_eq!(run("monitor", command).0, 0, "{command}");
    }
    for command in ["clear neighbor --all", "reload", "log-level debug", "shutdown", "shutdown --withdraw"] {
        let (status, output) = run("monitor", command);
        assert!(status == 1 && output.contains("read-only"), "{command}: {output}");
    }
    assert_eq!((a.neighbor(&b).unwrap().established_count, a.ldpctl("log-level")), (1, "info\n".into()));

    assert_eq!(run("admin", "log-level debug"), (0, "debug\n".into()));
    assert!(a.log().contains("[\"admin\"]") && a.log().contains("SetLogLevel"));
    a.reload("api = { administrators = ['monitor'], readers = [] }");
    assert_eq!(run("admin", "show status").0, 3);
    assert_eq!(run("monitor", "shutdown").0, 0);
}

#[test]
fn only_methods_that_show_things_are_read_only() {
    let showing = ["Get", "List", "Watch", "Explain", "Doctor"];
    for path in ldp_proto::READ_ONLY_METHODS {
        assert!(showing.iter().any(|verb| path.rsplit('/').next().unwrap().starts_with(verb)), "{path}");
    }
    assert!(ldp_proto::READ_ONLY_METHODS.contains(&"/ldpd.v1.Ldp/GetStatus"));
}

#[test]
fn a_client_whose_name_is_taken_out_is_disconnected() {
    let Some(lab) = Lab::native() else { return };
    let Some(([a, _], ours)) = start(&lab) else { return };
    let (ca, own) = (ours.path("ca.pem"), ours.path("monitor"));
    let mut command =
        a.ldpctl_command(&format!("--connect {ADDRESS} --ca {ca} --cert {own}.pem --key {own}.key events"));
    let mut watcher = a.spawn("events", &mut command);
    wait_until("it hears events", || {
        a.ldpctl("reload");
        std::fs::read_to_string(a.file("events.log")).unwrap().contains("reloaded")
    });
    a.reload("api.readers = []");
    wait_until("it is cut off", || watcher.0.try_wait().unwrap().is_some_and(|status| !status.success()));
}

#[test]
fn readers_that_take_all_their_places_leave_room_for_an_administrator() {
    let Some(lab) = Lab::native() else { return };
    let Some(([a, _], ours)) = start(&lab) else { return };
    let (ca, own) = (ours.path("ca.pem"), ours.path("monitor"));
    let watch = format!("--connect {ADDRESS} --ca {ca} --cert {own}.pem --key {own}.key events");
    let mut watchers: Vec<_> =
        (0..64).map(|number| a.spawn(&format!("events{number}"), &mut a.ldpctl_command(&watch))).collect();
    let output = |number| std::fs::read_to_string(a.file(&format!("events{number}.log"))).unwrap();
    wait_until("all hear events", || {
        a.ldpctl("reload");
        (0..64).all(|number| output(number).contains("reloaded"))
    });
    let status = |name| as_client(&a, &ours, (&ours, name), "show status").0;
    assert_eq!((status("monitor"), status("admin")), (3, 0));
    wait_until("the log says why", || a.log().contains("64 clients of its role are connected"));
    watchers.pop();
    wait_until("its place is free", || status("monitor") == 0);
}

#[test]
fn a_request_over_128_kib_is_refused() {
    let Some(lab) = Lab::native() else { return };
    let Some(([a, _], ours)) = start(&lab) else { return };
    let list = |length| {
        as_client(
            &a,
            &ours,
            (&ours, "monitor"),
            &format!("show neighbors --interface {}", "x".repeat(length)),
        )
    };
    // The longest argument that Linux allows, which the request's framing takes over the limit.
    let (status, output) = list((128 << 10) - 1);
    assert!(status != 0 && output.contains("length limit exceeded"), "{status}: {output}");
    assert_eq!(list(127 << 10).0, 0);
}
