"""Whatever brings the daemon back: systemd, or the operator's command."""

import subprocess
import time
from pathlib import Path
from subprocess import DEVNULL

from .errors import CannotRun, NotRecovered


class Starter:
    """Runs a command in a session of its own, so that a daemon in the foreground outlives the drill."""

    def __init__(self, name: str, command: list[str]) -> None:
        self.name = name
        self._command = command
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        self._process = subprocess.Popen(
            self._command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True
        )

    def check(self) -> None:
        if self._process is not None and self._process.poll():
            raise NotRecovered(f"`{self.name}` ended with status {self._process.returncode}")


class Unit(Starter):
    def __init__(self, unit: str, pid: int) -> None:
        # After SIGKILL the unit's own Restart= is first, and this changes nothing.
        super().__init__(f"systemctl start {unit}", ["systemctl", "start", "--", unit])
        self._unit, self._pid = unit, pid

    def start(self) -> None:
        # Until systemd has seen the exit, it would take the unit for started.
        deadline = time.monotonic() + 10
        while _main_pid(self._unit) == self._pid and time.monotonic() < deadline:
            time.sleep(0.01)
        super().start()


def choose(pid: int, command: str | None) -> Starter:
    unit = _unit_of(pid)
    if unit is not None and command is not None:
        raise CannotRun(f"systemd runs the daemon as {unit}, and --start-command would start a second one")
    if unit is not None:
        return Unit(unit, pid)
    if command is None or not command.strip():
        raise CannotRun("systemd does not run the daemon, so say how to start it with --start-command")
    return Starter(command, ["/bin/sh", "-c", command])


def _unit_of(pid: int) -> str | None:
    """A daemon that was started by hand is in some unit too, such as cron's, but not as its main process."""
    if not Path("/run/systemd/system").is_dir():
        return None
    groups = Path(f"/proc/{pid}/cgroup").read_text().replace("\n", "/").split("/")
    return next((name for name in groups if name.endswith(".service") and _main_pid(name) == pid), None)


def _main_pid(unit: str) -> int | None:
    command = ["systemctl", "show", "--property=MainPID", "--value", "--", unit]
    done = subprocess.run(command, capture_output=True, text=True, start_new_session=True)
    return int(done.stdout) if done.stdout.strip().isdigit() else None
