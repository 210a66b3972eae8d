"""The daemon that answers on a socket."""

import json
import os
import select
import signal
import socket
import struct
import subprocess
from pathlib import Path
from typing import Any

from .errors import CannotRun

UCRED = struct.Struct("iII")


class Control:
    def __init__(self, ldpctl: str, path: str) -> None:
        self._ldpctl = ldpctl
        self.path = path

    def show(self, what: str) -> Any:
        command = [self._ldpctl, "--socket", self.path, "--timeout", "5", "show", what, "--json"]
        done = subprocess.run(command, capture_output=True, text=True, start_new_session=True)
        if done.returncode != 0:
            raise ConnectionError(done.stderr.strip())
        return json.loads(done.stdout)

    def listener(self) -> int:
        """Its process ID, on the kernel's word."""
        with socket.socket(socket.AF_UNIX) as client:
            client.settimeout(5)
            client.connect(self.path)
            credentials = client.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, UCRED.size)
        return int(UCRED.unpack(credentials)[0])


class Process:
    """Held by a descriptor, so that no signal can reach a later process with the same ID."""

    def __init__(self, control: Control) -> None:
        claimed = control.show("status")["pid"]
        self.pid = control.listener()
        if self.pid == 0:
            raise CannotRun(f"the daemon on {control.path} is in a PID namespace that this one cannot see")
        self._descriptor = os.pidfd_open(self.pid)
        if control.listener() != self.pid or self._own_pid() != claimed:
            raise CannotRun(f"process {self.pid} listens on {control.path}, but another one answers there")
        if not os.path.samefile(f"/proc/{self.pid}/ns/net", "/proc/self/ns/net"):
            raise CannotRun(
                f"the daemon is in another network namespace; run this under `nsenter --net -t {self.pid}`"
            )

    def _own_pid(self) -> int:
        lines = Path(f"/proc/{self.pid}/status").read_text().splitlines()
        return int(next(line for line in lines if line.startswith("NSpid:")).split()[-1])

    def send(self, number: signal.Signals) -> None:
        signal.pidfd_send_signal(self._descriptor, number)

    def exits_within(self, seconds: float) -> bool:
        return bool(select.select([self._descriptor], [], [], seconds)[0])
