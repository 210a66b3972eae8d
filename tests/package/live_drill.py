"""The live drill, on a router that systemd does not run."""

import json
import os
import select
import shlex
import signal
import socket
import subprocess
from contextlib import ExitStack, suppress
from ipaddress import IPv6Address
from threading import Thread
from typing import Any
from unittest import TestCase

from ldp_drill import network
from ldp_drill.daemon import Daemon
from ldp_drill.util import wait_until
from ldp_live.daemon import Control
from ldp_live.probe import Probe, Tally

from .support import long, programs, scratch, unpacked

FAR, NEAR = "192.0.2.4", "192.0.2.2"


def relay_once(listener: socket.socket, path: str) -> None:
    with listener.accept()[0] as client, socket.socket(socket.AF_UNIX) as server, suppress(OSError):
        server.connect(path)
        other = {client: server, server: client}
        while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
            other[ready].sendall(data)


class LiveDrill(TestCase):
    """r1 is drilled. IP forwarding is off, so a probe to r4 needs its label. Steps go in order."""

    r1: Daemon
    others: list[Daemon]
    control: Control
    start: str

    @classmethod
    def setUpClass(cls) -> None:
        cleanup = ExitStack()
        cls.addClassCleanup(cleanup.close)
        network.build(cleanup)
        ldpd, ldpctl = str(unpacked() / "usr/sbin/ldpd"), str(unpacked() / "usr/bin/ldpctl")
        directory = scratch()
        daemons = [Daemon(router, ldpd, ldpctl, "auto", directory) for router in network.ROUTERS]
        for daemon in daemons:
            daemon.start()
            cleanup.callback(daemon.close)
        for daemon in daemons:
            wait_until(f"{daemon.name} is up", daemon.has_recovered)
        cls.r1, cls.others = daemons[0], daemons[1:]
        cls.control = Control(ldpctl, str(cls.r1.socket))
        cls.start = shlex.join([ldpd, "--config", str(cls.r1.config)])
        cleanup.callback(cls.kill_successor)

    @classmethod
    def kill_successor(cls) -> None:
        with suppress(OSError):
            os.kill(cls.control.listener(), signal.SIGKILL)

    def drill(self, status: int, *options: str) -> str:
        command = ["ldpd-drill", "--socket", self.control.path, "--source", "192.0.2.1", "--settle", "0.5"]
        environment = {**os.environ, "PATH": f"{programs()}:{os.environ['PATH']}"}
        with self.r1.router.entered():
            done = subprocess.run([*command, *options], env=environment, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout

    def report(self, status: int, *options: str) -> Any:
        return json.loads(self.drill(status, "--json", *options))

    def assert_refused(self, reason: str, *options: str) -> None:
        before = self.control.listener()
        self.assertIn(reason, self.report(2, *options)["error"])
        self.assertEqual(self.control.listener(), before)

    @long
    def test_1_a_drill_that_would_prove_nothing_leaves_the_daemon_alone(self) -> None:
        self.assert_refused("--start-command", FAR)
        self.assert_refused("without a label", NEAR, "--start-command", self.start)
        # r4 has no route back to this address.
        self.assert_refused("before any restart", FAR, "--source", "10.0.1.1", "--start-command", self.start)

    def test_1_a_process_that_only_passes_answers_on_is_not_taken_for_the_daemon(self) -> None:
        path = str(scratch() / "relay.sock")
        with socket.create_server(path, family=socket.AF_UNIX) as relay:
            Thread(target=relay_once, args=(relay, self.control.path), daemon=True).start()
            self.assert_refused("another one answers", FAR, "--socket", path, "--start-command", "true")

    def test_1_probes_work_over_ipv6(self) -> None:
        probe = Probe(IPv6Address("::1"), None, 100)
        self.addCleanup(probe.close)
        wait_until("it has sent some", lambda: probe.position() > 10)
        self.assertEqual(probe.tally(range(10)), Tally(10, 0, 0))

    def test_2_a_kill_loses_nothing_and_hits_no_other_daemon(self) -> None:
        before = self.control.listener()
        report = self.report(0, FAR, "--start-command", self.start)
        self.assertEqual((report["result"], report["lost"], report["sessions_resumed"]), ("pass", 0, 1))
        self.assertGreater(report["sent"], 20)
        self.assertGreater(report["recovery_seconds"], 0)
        self.assertNotEqual(self.control.listener(), before)
        self.assertTrue(all(each.has_recovered() for each in self.others))

    def test_3_it_fails_when_packets_are_lost(self) -> None:
        forgetful = f"sed -i s/auto/off/ {self.r1.config} && {self.start} --flush && {self.start}"
        text = self.drill(1, FAR, "--signal", "TERM", "--start-command", forgetful)
        self.assertRegex(text, r"FAIL: [1-9]\d* of \d+ probes lost\n")
        self.assertNotRegex(text, r"longest outage +0\.00 s")

    @long
    def test_4_a_neighbor_without_fault_tolerance_is_named(self) -> None:
        self.assert_refused(f"{NEAR} would drop our labels", FAR, "--start-command", self.start)

    def test_5_it_fails_when_the_daemon_does_not_return(self) -> None:
        report = self.report(3, FAR, "--force", "--start-command", "exit 7")
        self.assertEqual((report["result"], report["error"]), ("not-recovered", "`exit 7` ended with status 7"))
