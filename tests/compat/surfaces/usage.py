"""What `--help` says of a program."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .facts import Facts, cases

# The short and long name of an option, and all up to the next one.
OPTION = re.compile(r"^ {2,6}(?:(-\w), )?(--[\w-]+)(.*?)(?=^ {2,6}-|\Z)", re.MULTILINE | re.DOTALL)


def help_of(program: Path, command: list[str]) -> str:
    return subprocess.run([str(program), *command, "--help"], capture_output=True, text=True, check=True).stdout


def defaults(program: Path) -> Facts:
    """Of the top-level options. They name the machine's own files or take long, so no case tries them."""
    facts: Facts = {}
    for _, name, text in OPTION.findall(help_of(program, [])):
        if default := re.search(r"\[default: (.*?)\]", text):
            facts[f"{program.name} {name}"] = {"default": default[1]}
    return facts


def without_a_case(program: Path, command: list[str], inherited: set[str]) -> Iterator[str]:
    """The commands, options and environment variables from `command` down that no case uses."""
    start = " ".join([program.name, *command])
    lines = [line for line in cases(f"{program.name}.txt") if f"{start} " in f"{line} "]
    used = {word for line in lines for word in re.split("[ =]", line)}
    text = help_of(program, command)
    names = {name for short, long, _ in OPTION.findall(text) for name in (short, long) if name}
    names.update(re.findall(r"\[env: (\w+)=", text))
    if not lines:
        yield start
    for name in sorted(names - inherited - used):
        yield f"{start} {name}"
    listed = text.partition("\nCommands:\n")[2].partition("\n\n")[0]
    for name in re.findall(r"^  (\S+)", listed, re.MULTILINE):
        if name != "help":
            yield from without_a_case(program, [*command, name], inherited | names)
