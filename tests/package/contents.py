"""What can be told from the package without installing it."""

import re
from unittest import TestCase

from .support import DEPLOY, PACKAGE, run, unpacked


class Contents(TestCase):
    def test_lintian_has_no_error_or_warning(self) -> None:
        run("lintian", "--allow-root", "--fail-on", "error,warning", PACKAGE)

    def test_it_depends_on_the_libraries_that_it_links(self) -> None:
        depends = run("dpkg-deb", "--field", PACKAGE, "Depends")
        self.assertRegex(depends, r"libc6 \(>= [\d.]+\)")
        self.assertIn("libgcc-s1", depends)

    def test_the_configuration_is_private_and_not_yet_usable(self) -> None:
        config = unpacked() / "etc/ldpd/ldpd.toml"
        self.assertEqual((unpacked() / "DEBIAN/conffiles").read_text(), "/etc/ldpd/ldpd.toml\n")
        self.assertEqual(config.stat().st_mode & 0o777, 0o640)
        self.assertIn("router-id", run(unpacked() / "usr/sbin/ldpd", "--check", "--config", config, status=1))

    def test_the_manual_page_has_all_that_the_reference_puts_in_code(self) -> None:
        reference = (DEPLOY.parent / "docs/configuration.md").read_text()
        spans = re.findall(r"`([^`]+)`", re.sub(r"(?ms)^```.*?^```$", "", reference))
        page = self.rendered("man5/ldpd.toml.5")
        self.assertIn("router-id", spans)
        self.assertEqual([each for each in spans if " ".join(each.replace(r"\|", "|").split()) not in page], [])

    def test_the_live_drills_page_has_every_option(self) -> None:
        options = set(re.findall(r"--[a-z][a-z-]+", run(unpacked() / "usr/sbin/ldpd-drill", "--help")))
        page = self.rendered("man8/ldpd-drill.8")
        self.assertEqual({each for each in options if each not in page}, {"--help"})

    def test_it_carries_the_licences_of_the_crates_that_it_links(self) -> None:
        notices = run("zcat", unpacked() / "usr/share/doc/ldpd/crate-licences.gz")
        self.assertRegex(notices, r"(?m)^sled v0\.34")
        self.assertNotIn("proptest", notices)

    def test_bash_takes_the_completions(self) -> None:
        script = unpacked() / "usr/share/bash-completion/completions/ldpctl"
        run("bash", "-c", 'source "$0" && complete -p ldpctl', script)

    def rendered(self, page: str) -> str:
        path = unpacked() / f"usr/share/man/{page}.gz"
        return " ".join(run("env", "MANWIDTH=2000", "LC_ALL=C.UTF-8", "man", "--local-file", path).split())
