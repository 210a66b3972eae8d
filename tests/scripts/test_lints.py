"""The lints find a fault wherever it is planted, and leave the excluded files alone."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import TestCase

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
TYPED = "def double(number: int) -> int:\n    return 2 * number\n"
UNTYPED = "def double(number):\n    return 2 * number\n"
UNUSED_IMPORT = "import os\n"


def lint(script, files):
    with TemporaryDirectory() as folder:
        for name, text in files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        done = subprocess.run(SCRIPTS / script, cwd=folder, text=True, capture_output=True)
    return done.returncode, done.stdout + done.stderr


class Python(TestCase):
    def assert_passes(self, files, saying):
        status, output = lint("lint-python", files)
        self.assertEqual(status, 0, output)
        self.assertIn(saying, output)

    def assert_fails(self, files, saying):
        status, output = lint("lint-python", files)
        self.assertEqual(status, 1, output)
        self.assertIn(saying, output)

    def test_no_python_file_passes(self):
        self.assert_passes({"notes.txt": UNUSED_IMPORT}, "No Python file")

    def test_an_excluded_file_is_left_alone(self):
        self.assert_passes({"deploy/ldp_drill/util.py": UNUSED_IMPORT + UNTYPED}, "No Python file")

    def test_sound_files_pass_even_with_one_name(self):
        self.assert_passes({"one/main.py": TYPED, "two words/main.py": TYPED}, "one/main.py two words/main.py")

    def test_a_new_file_beside_excluded_ones_is_checked(self):
        self.assert_fails({"deploy/ldp_drill/new.py": UNUSED_IMPORT}, "F401")

    def test_a_script_without_a_suffix_is_checked_by_both_tools(self):
        self.assert_fails({"tool": "#!/usr/bin/env python3\n" + UNUSED_IMPORT}, "F401")
        self.assert_fails({"tool": "#!/usr/bin/python3\n" + UNTYPED}, "no-untyped-def")

    def test_bad_formatting_fails(self):
        self.assert_fails({"new.py": "number=1\n"}, "+number = 1")

    def test_source_needs_types(self):
        self.assert_fails({"new.py": UNTYPED}, "no-untyped-def")
        self.assert_fails({"tests/compat/new.py": UNTYPED}, "no-untyped-def")

    def test_a_test_needs_no_types_but_is_linted(self):
        self.assert_passes({"tests/new.py": UNTYPED}, "tests/new.py")
        self.assert_fails({"tests/new.py": UNUSED_IMPORT}, "F401")


class Shell(TestCase):
    def test_a_script_is_found_by_its_first_line(self):
        self.assertEqual(lint("lint-shell", {"new/tool": "#!/bin/sh\ncd /tmp || exit\n"}), (0, ""))
        status, output = lint("lint-shell", {"new/tool": "#!/bin/sh\ncd /tmp\n"})
        self.assertNotEqual(status, 0)
        self.assertIn("SC2164", output)
