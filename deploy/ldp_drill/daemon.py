"""One router's ldpd, seen as an operator sees it: a process, a log and ldpctl."""

import json
import os
import signal
import subprocess
from pathlib import Path
from typing import Any

from .account import Account
from .network import Router
from .util import Failure, wait_until


class Daemon:
    def __init__(
        self, router: Router, ldpd: str, ldpctl: str, mode: str, directory: Path, account: Account | None = None
    ) -> None:
        self.router = router
        self.name = router.name
        self._ldpd, self._ldpctl = ldpd, ldpctl
        self._files = directory / router.name
        self._process: subprocess.Popen[bytes] | None = None
        self._account = account
        self.config, self.socket = self._files / "ldpd.toml", self._files / "ldpd.sock"
        self._files.mkdir()
        self.config.write_text(self._configuration(mode))
        if account is not None:
            directory.chmod(0o711)
            for path in (self._files, self.config):
                os.chown(path, account.user.pw_uid, account.user.pw_gid)

    def _configuration(self, mode: str) -> str:
        # With a range for each router, a packet with the wrong router's label cannot arrive by luck.
        first_label = 1000 * self.router.number
        return f"""
router-id = "{self.router.address}"
interfaces = {json.dumps([self.router.interface_to(each) for each in self.router.neighbors])}
state-dir = {json.dumps(str(self._files / "state"))}
socket = {json.dumps(str(self.socket))}

[labels]
range = [{first_label}, {first_label + 999}]

[fault-tolerance]
mode = "{mode}"
"""

    def start(self) -> None:
        prefix = self._account.command_prefix() if self._account else []
        command = [*prefix, self._ldpd, "--config", str(self.config)]
        with open(self._files / "log", "ab") as log, self.router.entered():
            self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    def verify_account(self) -> None:
        if self._account is not None:
            self._account.verify(self._running().pid)

    def send(self, number: signal.Signals) -> None:
        self._running().send_signal(number)

    def await_exit(self) -> None:
        process, expected = self._process, (0, -signal.SIGKILL)
        assert process is not None
        wait_until(f"{self.name} exits", lambda: process.poll() is not None)
        if process.returncode not in expected:
            raise Failure(f"{self.name}'s ldpd exited with status {process.returncode}")

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    def _running(self) -> "subprocess.Popen[bytes]":
        assert self._process is not None
        if self._process.poll() is not None:
            raise Failure(f"{self.name}'s ldpd exited by itself, with status {self._process.returncode}")
        return self._process

    def try_show(self, what: str) -> Any:
        """None if the daemon runs but does not listen yet."""
        self._running()
        command = [self._ldpctl, "--socket", str(self.socket), "show", what, "--json"]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode not in (0, 3):
            raise Failure(f"{self.name}: {done.stderr.strip()}")
        return json.loads(done.stdout) if done.returncode == 0 else None

    def show(self, what: str) -> Any:
        answer = self.try_show(what)
        if answer is None:
            raise Failure(f"{self.name} does not answer ldpctl")
        return answer

    def has_recovered(self) -> bool:
        """Every session is up with nothing left to send or refresh, and the kernel is as it should be."""
        neighbors = self.try_show("neighbors") or []
        settled = [each for each in neighbors if _is_settled(each)]
        return len(settled) == len(self.router.neighbors) and self.show("status")["ready"]

    def has_session_with(self, other: "Daemon") -> bool:
        return any(
            each["lsr_id"] == other.router.address and each["session_state"] == "operational"
            for each in self.show("neighbors")
        )

    def log_tail(self) -> str:
        log = self._files / "log"
        return "\n".join(log.read_text(errors="replace").splitlines()[-40:]) if log.exists() else ""


def _is_settled(neighbor: dict[str, Any]) -> bool:
    return bool(
        neighbor["session_state"] == "operational"
        and neighbor["labels"]["received"] > 0
        and neighbor["labels"]["stale"] == 0
        and not any(neighbor["backlog"].values())
    )
