"""What the tests share."""

import atexit
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from tempfile import mkdtemp
from unittest import skipUnless

DEPLOY = Path(__file__).resolve().parent.parent.parent / "deploy"
PACKAGE = Path(os.environ["LDP_PACKAGE"])
LONG = bool(os.environ.get("LDP_LONG"))

long = skipUnless(LONG, "only in the long run: make test-long, or LDP_LONG=1 make test-deb")


def run(*command: str | Path, status: int = 0) -> str:
    """Both of its outputs, once it has ended with that status."""
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == status, f"{command} ended with {done.returncode}, not {status}:\n{done.stdout}"
    return done.stdout


def scratch() -> Path:
    """A folder that every user can read, and that goes when the tests end."""
    directory = Path(mkdtemp(prefix="ldp-package-"))
    directory.chmod(0o755)
    atexit.register(shutil.rmtree, directory)
    return directory


@cache
def unpacked() -> Path:
    """The package's files, outside the checkout."""
    root = scratch() / "root"
    run("dpkg-deb", "--raw-extract", PACKAGE, root)
    return root


def programs() -> str:
    """As a search path."""
    return f"{unpacked()}/usr/sbin:{unpacked()}/usr/bin"
