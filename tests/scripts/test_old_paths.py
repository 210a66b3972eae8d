"""The commands that the released manual gives in deploy/ still start from there."""

import subprocess
from pathlib import Path
from unittest import TestCase

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"
NEED_ARGUMENTS = {
    "cargo": "cargo ARG...",
    "install-packages": "install-packages PACKAGE...",
    "isolate": "isolate COMMAND",
    "kernel-tests": "kernel-tests MESSAGES",
    "package-tests": "run BIN_DIR",
    "unpack-package": "unpack-package PACKAGE",
    "vm": "vm COMMAND",
    "vm-image": "vm-image DIRECTORY",
    "with-mpls": "with-mpls COMMAND",
}


def complaint(name, *arguments):
    return subprocess.run([DEPLOY / name, *arguments], cwd="/", text=True, capture_output=True).stderr


class OldPaths(TestCase):
    def test_each_gets_as_far_as_its_usage(self):
        for name, usage in NEED_ARGUMENTS.items():
            with self.subTest(name):
                self.assertIn(usage, complaint(name))
        self.assertIn("cargo install --git", complaint("cargo-install-test", "--help"))
