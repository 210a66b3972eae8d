"""find-unrun-tests, on a small crate that cargo builds."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import TestCase

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
MANIFEST = '[package]\nname = "small"\nedition = "2024"\n[workspace]\n'
PLAIN = "#[test]\nfn plain() {}\n"
IGNORED = "#[test]\n#[ignore]\nfn slow() {}\n"


def find_unrun_tests(files):
    with TemporaryDirectory() as folder:
        for name, text in {"Cargo.toml": MANIFEST, "src/lib.rs": PLAIN, **files}.items():
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        build = [SCRIPTS / "cargo", "test", "--no-run", "--quiet", "--message-format=json"]
        environment = {**os.environ, "CARGO_TARGET_DIR": f"{folder}/target"}
        Path(folder, "messages").write_bytes(subprocess.check_output(build, cwd=folder, env=environment))
        done = subprocess.run([SCRIPTS / "find-unrun-tests", "messages"], cwd=folder, text=True, capture_output=True)
    return done.returncode, done.stderr.splitlines()[1:]


class UnrunTests(TestCase):
    def test_a_kernel_target_may_ignore_its_tests(self):
        self.assertEqual(find_unrun_tests({"tests/kernel.rs": IGNORED}), (0, []))

    def test_another_target_may_not(self):
        fault = ".: slow is ignored, but not in a target named `kernel`"
        self.assertEqual(find_unrun_tests({"tests/other.rs": IGNORED}), (1, [fault]))

    def test_a_file_without_a_mod_line_is_found_even_if_another_test_has_its_name(self):
        self.assertEqual(find_unrun_tests({"src/lost.rs": PLAIN}), (1, ["src/lost.rs: plain is in no test binary"]))
