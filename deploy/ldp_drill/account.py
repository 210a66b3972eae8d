"""The user and the capabilities that a systemd unit gives its daemon."""

import pwd
from dataclasses import dataclass
from pathlib import Path

from .util import CannotRun, Failure, run

CAPABILITY_SETS = ("CapInh", "CapPrm", "CapEff", "CapBnd", "CapAmb")


@dataclass(frozen=True)
class Account:
    user: pwd.struct_passwd
    # As setpriv names them, such as net_admin.
    capabilities: list[str]

    @staticmethod
    def of_unit(unit: Path) -> "Account":
        """`nobody` stands in for a user that this machine lacks."""
        ambient, user = _values(unit, "AmbientCapabilities"), _values(unit, "User")
        if not user or ambient != _values(unit, "CapabilityBoundingSet"):
            raise CannotRun(f"{unit} needs User=, and AmbientCapabilities= equal to CapabilityBoundingSet=")
        users = {each.pw_name: each for each in pwd.getpwall()}
        names = [each.removeprefix("CAP_").lower() for each in ambient]
        return Account(users.get(user[0], users["nobody"]), names)

    def __str__(self) -> str:
        return f"{self.user.pw_name} with {', '.join(self.capabilities) or 'no capabilities'}"

    def command_prefix(self) -> list[str]:
        only = ",".join(["-all", *(f"+{each}" for each in self.capabilities)])
        identity = [f"--reuid={self.user.pw_uid}", f"--regid={self.user.pw_gid}", "--clear-groups"]
        sets = [f"--{name}={only}" for name in ("inh-caps", "ambient-caps", "bounding-set")]
        return ["setpriv", *identity, *sets, "--no-new-privs"]

    def verify(self, pid: int) -> None:
        """That the process has no more and no less, on the kernel's word."""
        status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
        numbers = run("setpriv", "--list-caps").split()
        wanted = sum(1 << numbers.index(each) for each in self.capabilities)
        uids, sets = set(map(int, status["Uid"].split())), {int(status[each], 16) for each in CAPABILITY_SETS}
        if 0 in uids or uids != {self.user.pw_uid} or sets != {wanted}:
            raise Failure(f"process {pid} does not run as {self}: users {uids}, capability sets {sets}")


def _values(unit: Path, key: str) -> list[str]:
    settings = (line.partition("=") for line in unit.read_text().splitlines())
    return sorted(word for name, _, value in settings if name.strip() == key for word in value.split())
