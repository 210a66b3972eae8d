"""What ldpd's flags do, and what it exits with."""

import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .facts import Facts, cases

PATIENCE = 60
CONFIGURATION = """\
router-id = "192.0.2.1"
interfaces = ["eth0"]
state-dir = "state"
socket = "ldpd.sock"
forwarding.mode = "none"
"""
# Of a daemon that left entries in the kernel, and has been down for too long.
EXPIRED_LEASE = "run = 1\nallowance_ms = 9\nprogrammed = true\ntable = 646\nprotocol = 201\ndown_since = 7\n"

Process = subprocess.Popen[bytes]


class Ldpd:
    def __init__(self, bin_dir: Path, directory: Path) -> None:
        self.bin_dir = bin_dir
        self.directory = directory
        self.lease = directory / "state/lease"
        self.flags: Facts = {}
        self.exit_codes: Facts = {}

    def observe(self) -> None:
        (self.directory / "good.toml").write_text(CONFIGURATION)
        (self.directory / "bad.toml").write_text(CONFIGURATION + "no-such-key = 1\n")
        self.lease.parent.mkdir()
        for line in cases("ldpd.txt"):
            command, _, setting = line.partition("|")
            self.lease.write_text(EXPIRED_LEASE)
            self.run(line, command, setting.strip())

    def run(self, line: str, command: str, setting: str) -> None:
        if setting == "until it flushes":
            with self.started(command) as process:
                wait_until(process, self.has_flushed)
                self.flags[line] = {"flushes": self.has_flushed(), "goes on": process.poll() is None}
        elif setting == "beside a daemon":
            with self.serving("ldpd --config good.toml"), self.started(command) as process:
                self.exit_codes[line] = {"exit status": process.wait(PATIENCE)}
        elif setting:
            with self.serving(command) as process:
                self.stop(process, setting.removeprefix("until "))
                self.exit_codes[line] = {"exit status": process.wait(PATIENCE)}
        else:
            with self.started(command) as process:
                self.exit_codes[line] = {"exit status": process.wait(PATIENCE)}
            if process.returncode == 0:
                self.flags[line] = {"flushes": self.has_flushed()}

    def has_flushed(self) -> bool:
        return "programmed = false" in self.lease.read_text()

    def stop(self, process: Process, how: str) -> None:
        if how.startswith("SIG"):
            process.send_signal(signal.Signals[how])
        else:
            self.succeeds(how)

    def succeeds(self, command: str) -> bool:
        with self.started(f"{command} --socket ldpd.sock") as process:
            return process.wait(PATIENCE) == 0

    @contextmanager
    def serving(self, command: str) -> Iterator[Process]:
        with self.started(command) as process:
            wait_until(process, lambda: self.succeeds("ldpctl show status"))
            yield process

    @contextmanager
    def started(self, command: str) -> Iterator[Process]:
        program, *arguments = command.split()
        quiet = subprocess.DEVNULL
        words = [str(self.bin_dir / program), *arguments]
        with subprocess.Popen(words, cwd=self.directory, stdout=quiet, stderr=quiet) as process:
            try:
                yield process
            finally:
                process.kill()


def wait_until(process: Process, condition: Callable[[], bool]) -> None:
    """Also returns when the process has ended, or time is up. What the caller then observes shows that."""
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
