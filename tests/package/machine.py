"""A real systemd, as process 1 of new namespaces in the QEMU guest."""

import os
import subprocess
from pathlib import Path

from ldp_drill.network import Router
from ldp_drill.util import wait_until

from .support import run

# Empty, so that none of the host's services start, and dpkg does not read the host's thousands of lists.
HIDDEN = ["/etc/systemd/system", "/usr/lib/systemd/system-generators", "/var/lib/dpkg", "/var/log"]
# The guest reads the host's files as the user who started it, and only root may read these.
PASSWORD_FILES = ["/etc/shadow", "/etc/shadow-", "/etc/gshadow", "/etc/gshadow-", "/etc/.pwd.lock"]
QUIET = ["--show-status=no", "--log-level=warning"]
TARGET = "[Unit]\nWants=systemd-journald.service basic.target\n"


class Machine:
    def __init__(self, router: Router) -> None:
        """It shares its files with the caller, and has the router's network."""
        _require_guest()
        _clear_host_configuration()
        namespaces = ["--pid", "--fork", "--kill-child", "--mount-proc", "--cgroup", "--uts", "--ipc"]
        with router.entered():
            self._unshare = subprocess.Popen(
                ["unshare", *namespaces, "/lib/systemd/systemd", "--unit=test.target", *QUIET],
                env={"container": "ldp-test", "PATH": os.environ["PATH"]},
                stdin=subprocess.DEVNULL,
            )
        wait_until("systemd listens", Path("/run/systemd/private").exists)
        self._init = run("pgrep", "--parent", str(self._unshare.pid)).strip()
        self.run("systemctl", "start", "test.target")

    def close(self) -> None:
        self._unshare.kill()
        self._unshare.wait()

    def run(self, *command: str | Path, status: int = 0) -> str:
        return run("nsenter", "--all", "--target", self._init, *command, status=status)

    def property(self, unit: str, name: str) -> str:
        return self.run("systemctl", "show", "--value", "--property", name, unit).strip()


def _require_guest() -> None:
    thrown_away = "upperdir=/changes/upper" in run("findmnt", "--noheadings", "--output", "OPTIONS", "/")
    assert thrown_away, "this test installs the package, so it runs only under tests/guest/vm"


def _clear_host_configuration() -> None:
    for directory in [*HIDDEN, *map(str, Path("/usr/lib/systemd/system").glob("*.target.wants"))]:
        run("mount", "--no-canonicalize", "-t", "tmpfs", "-o", "mode=755", "empty", directory)
    for name in ("info", "updates"):
        Path("/var/lib/dpkg", name).mkdir()
    Path("/etc/systemd/system/test.target").write_text(TARGET)
    Path("/usr/sbin/policy-rc.d").unlink(missing_ok=True)
    for name in PASSWORD_FILES:
        Path(name).unlink(missing_ok=True)
        Path(name).touch(mode=0o600)
    # The host may have ldpd installed.
    run("rm", "-rf", "/etc/ldpd", "/var/lib/ldpd")
