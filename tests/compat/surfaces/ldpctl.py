"""What ldpctl asks for, prints and exits with, for each command line in `cases/ldpctl.txt`."""

import json
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .facts import Facts, Observed, cases, flatten
from .mock import SOCKET, Mock

USAGE_ERROR = 2
TIMED_OUT = 4
UNKNOWN_ENUM_VALUE = 999


@dataclass
class Outcome:
    status: int
    output: str
    requests: Observed
    files: list[str]
    enums: dict[str, list[int]]


class Ldpctl:
    def __init__(self, program: Path, mock: Mock, directory: Path) -> None:
        self.program = program
        self.mock = mock
        self.directory = directory
        self.flags: Facts = {}
        self.json: Facts = {}
        self.exit_codes: Facts = {}

    def observe(self) -> None:
        for line in cases("ldpctl.txt"):
            outcome = self.run(line)
            self.exit_codes[line] = {"exit status": outcome.status}
            # With a short timeout, a busy machine may not get as far as a request.
            if outcome.status not in (USAGE_ERROR, TIMED_OUT):
                self.flags[line] = outcome.requests | dict.fromkeys(outcome.files, "written")
            if "--json" in line:
                self.observe_json(line, outcome)

    def observe_json(self, line: str, full: Outcome) -> None:
        """With every field set, with none, and with each value of each enum."""
        self.json[line] = printed(full.output)
        for unset in ("scalars", "messages"):
            variant = with_setting(line, f"unset={unset}")
            self.json[variant] = printed(self.run(variant).output)
        for name, numbers in full.enums.items():
            for number in [*numbers, UNKNOWN_ENUM_VALUE]:
                variant = with_setting(line, f"{name}={number}")
                outcome = self.run(variant)
                key = "." + name.partition(".")[2]
                seen = printed(outcome.output).items()
                if shown := {path: value for path, value in seen if path.endswith(key)}:
                    self.json[variant] = shown
                    self.exit_codes[variant] = {"exit status": outcome.status}

    def run(self, line: str) -> Outcome:
        command, _, settings = line.partition("|")
        words = shlex.split(command)
        start = words.index("ldpctl")
        self.mock.begin(pairs(settings.split()))
        before = set(self.directory.iterdir())
        done = subprocess.run(
            [str(self.program), *words[start + 1 :]],
            env={"LDPCTL_SOCKET": SOCKET, **pairs(words[:start])},
            cwd=self.directory,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
        written = sorted(set(self.directory.iterdir()) - before)
        for path in written:
            path.unlink()
        names = [path.name for path in written]
        return Outcome(done.returncode, done.stdout, self.mock.requests, names, self.mock.answers.enums)


def pairs(words: list[str]) -> dict[str, str]:
    return {name: value for name, _, value in (word.partition("=") for word in words)}


def with_setting(line: str, setting: str) -> str:
    return f"{line} {setting}" if "|" in line else f"{line} | {setting}"


def printed(output: str) -> Observed:
    """An array with an element on each line, or an object on each line."""
    lines = output.splitlines()
    is_array = output.startswith("[")
    try:
        values = json.loads(output) if is_array else [json.loads(line) for line in lines]
    except json.JSONDecodeError:
        return {"form": "not JSON"}
    return {"form": "array" if is_array else "objects", "lines": len(lines), **flatten(values)}
