"""Which keys and values of `cases/configuration.txt` ldpd accepts."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .facts import Facts, cases

REQUIRED = {"router-id": '"192.0.2.1"', "interfaces": '["eth0"]'}
# What a key needs beside it, by how the key begins.
NEEDED = {
    "address-families": {"ipv6-transport-address": '"2001:db8::1"'},
    "interface.eth1.address-families": {"ipv6-transport-address": '"2001:db8::1"'},
    "discovery.targeted-neighbors": {"ipv6-transport-address": '"2001:db8::1"'},
    'neighbors."192.0.2.2".md5': {"session.md5-key": '"common"'},
    "lsp.gold.": {"lsp.gold.to": '"192.0.2.3"'},
    "api.": {
        "api.listen": '"127.0.0.1:6460"',
        "api.certificate": '"r1.pem"',
        "api.key": '"r1.key"',
        "api.client-ca": '"ca.pem"',
        "api.readers": '["*"]',
    },
}
# The sections whose keys the operator names, each with the name that the cases use.
NAMED = {"interface": "eth1", "neighbors": '"192.0.2.2"', "lsp": "gold"}


class Configuration:
    def __init__(self, ldpd: Path, directory: Path) -> None:
        self.ldpd = ldpd
        self.file = directory / "checked.toml"
        (directory / "md5.key").write_text("secret\n")

    def observe(self) -> Facts:
        facts: Facts = {}
        for key, values in values_by_key().items():
            facts[key] = {value: self.complaint(key, value) or "accepted" for value in values}
        return facts

    def complaint(self, key: str, value: str) -> str:
        """Empty if `ldpd --check` accepts a file with this key and as little else as can be."""
        keys = dict(REQUIRED)
        for start, others in NEEDED.items():
            if key.startswith(start):
                keys |= others
        keys[key] = value
        self.file.write_text("".join(f"{name} = {text}\n" for name, text in keys.items()))
        command = [str(self.ldpd), "--check", "--config", self.file.name]
        done = subprocess.run(command, cwd=self.file.parent, capture_output=True, text=True, timeout=60, check=False)
        return "" if done.returncode == 0 else done.stderr.strip() or f"exit status {done.returncode}"

    def without_a_case(self, key: str = "") -> Iterator[str]:
        """The keys and named values from `key` down that no case uses. ldpd lists them when it meets another."""
        if key in NAMED:
            key = f"{key}.{NAMED[key]}"
        prefix = f"{key}." if key else ""
        if members := re.search("the keys here are (.*)", self.complaint(prefix + '"?"', "0")):
            for member in members[1].split(", "):
                yield from self.without_a_case(prefix + member)
        elif key not in values_by_key():
            yield key or "every key, as ldpd does not list them"
        elif names := re.search(r"write one of \[(.*)\]", self.complaint(key, '"?"')):
            yield from (f"{key} = {name}" for name in names[1].split(", ") if name not in values_by_key()[key])


def values_by_key() -> dict[str, list[str]]:
    lines = (line.partition(" = ") for line in cases("configuration.txt"))
    return {key: values.split(" | ") for key, _, values in lines}
