"""Running commands and waiting for conditions."""

import subprocess
import time
from collections.abc import Callable


class CannotRun(Exception):
    """The drill itself is not working, so it can say nothing about the daemon."""


class Failure(Exception):
    """A daemon did not do what it must."""


def run(*command: str, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, text=True)
    if done.returncode != 0:
        raise CannotRun(f"`{' '.join(command)}` failed: {done.stderr.strip()}")
    return done.stdout


def wait_until(what: str, condition: Callable[[], bool], error: type[Exception] = Failure) -> None:
    """The limit is generous because emulation is slow; a healthy run never gets near it."""
    limit = 90
    deadline = time.monotonic() + limit
    while not condition():
        if time.monotonic() > deadline:
            raise error(f"waited {limit} s in vain until {what}")
        time.sleep(0.02)
