//! Errors, exit codes and shutdown.

use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::process::Stdio;

use ldp_proto::v1::Binding;

use crate::mock::{Mock, ldpctl};

#[track_caller]
fn assert_fails(socket: &Path, args: &str, code: i32, words: &str) {
    let output = ldpctl(socket, args).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(code), "{message}");
    assert!(message.contains(words), "{message}");
    assert!(code == 2 || message.contains(socket.to_str().unwrap()), "{message}");
    assert!(output.stdout.is_empty());
}

#[test]
fn an_absent_daemon_is_explained() {
    let directory = tempfile::tempdir().unwrap();
    let socket = directory.path().join("ldpd.sock");
    assert_fails(&socket, "show status", 3, "Is ldpd running?");
    // The kernel refuses a plain file just as it does a socket that a dead daemon left.
    std::fs::write(&socket, "").unwrap();
    assert_fails(&socket, "show status", 3, "nothing listens there");
}

#[test]
fn a_silent_daemon_times_out() {
    let directory = tempfile::tempdir().unwrap();
    let socket = directory.path().join("ldpd.sock");
    let _listener = UnixListener::bind(&socket).unwrap();
    assert_fails(&socket, "show status --timeout 0.2", 4, "no answer");
}

#[test]
fn a_daemon_that_hangs_up_is_unreachable() {
    let directory = tempfile::tempdir().unwrap();
    let socket = directory.path().join("ldpd.sock");
    let listener = UnixListener::bind(&socket).unwrap();
    std::thread::spawn(move || drop(listener.accept()));
    assert_fails(&socket, "show status", 3, "lost the connection");
}

#[test]
fn an_error_in_mid_stream_prints_no_partial_document() {
    let error = Some(tonic::Status::internal("out of \x1b[2Jluck"));
    let server = Mock { bindings: vec![Binding::default(); 5], error, ..Mock::default() }.serve();
    assert_fails(&server.socket, "show bindings --json", 1, r"refused: out of \u{1b}[2Jluck");
}

#[test]
fn an_older_daemon_is_explained() {
    let server = Mock { error: Some(tonic::Status::unimplemented("")), ..Mock::default() }.serve();
    assert_fails(&server.socket, "show interfaces", 1, "older");
}

#[test]
fn bad_arguments_never_reach_the_daemon() {
    let server = Mock::default().serve();
    assert_fails(&server.socket, "show bindings nonsense", 2, "expected a prefix");
    assert_fails(&server.socket, "show forwarding 10.0.0.1/8", 2, "did you mean 10.0.0.0/8");
    assert_fails(&server.socket, "show status --timeout 0", 2, "above zero");
    assert!(server.requests().is_empty());
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let server = Mock { bindings: vec![Binding::default(); 5000], ..Mock::default() }.serve();
    for args in ["show status", "show bindings", "show bindings --json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        let child = ldpctl(&server.socket, args).stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
        drop(reader);
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let server = Mock::default().serve();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = ldpctl(&server.socket, "show status").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn shutdown_returns_when_the_daemon_has_gone() {
    for (args, withdraw) in [("shutdown", false), ("shutdown --withdraw", true)] {
        let server = Mock::default().serve();
        assert_eq!(server.output(args), "");
        assert_eq!(server.requests(), [format!("ShutdownRequest {{ withdraw: {withdraw} }}")]);
        assert!(UnixStream::connect(&server.socket).is_err());
    }
}

#[test]
fn withdrawing_succeeds_only_if_the_daemon_says_that_the_kernel_is_clean() {
    let leaving = |outcome| Mock { leaves: Some(outcome), ..Mock::default() }.serve();
    let server = leaving(Ok(()));
    assert_eq!(server.output("shutdown --withdraw"), "");
    assert_eq!(server.requests(), ["LeaveRequest"]);

    let server = leaving(Err(tonic::Status::internal("the kernel is not clean: no permission")));
    assert_fails(
        &server.socket,
        "shutdown --withdraw",
        1,
        "has left: the kernel is not clean: no permission",
    );

    let server = leaving(Err(tonic::Status::unavailable("the daemon is stopping")));
    assert_fails(&server.socket, "shutdown --withdraw", 3, "lost the connection");
}

#[test]
fn shutdown_reports_a_daemon_that_stays() {
    let server = Mock { ignores_shutdown: true, ..Mock::default() }.serve();
    assert_fails(&server.socket, "shutdown --timeout 3", 4, "still runs");
}

#[test]
fn shutdown_waits_for_the_process_and_not_only_its_socket() {
    let mut mock = Mock::default();
    mock.status.pid = std::process::id();
    assert_fails(&mock.serve().socket, "shutdown --timeout 3", 4, "still runs");
}
