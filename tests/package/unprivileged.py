"""The package's binaries pass the drill with no more than its unit gives them."""

import sys
from pathlib import Path
from unittest import TestCase

from .support import DEPLOY, LONG, long, programs, run, scratch, unpacked


def unit() -> Path:
    return unpacked() / "usr/lib/systemd/system/ldpd.service"


def drill(unit: Path, status: int) -> str:
    options = ["--bin-dir", programs(), "--unit", str(unit), "--dead", "0.5", "--settle", "0.5"]
    return run(DEPLOY / "drill", *options, *([] if LONG else ["--together"]), status=status)


class Unprivileged(TestCase):
    def test_the_units_capabilities_pass_the_drill(self) -> None:
        output = drill(unit(), status=0)
        self.assertRegex(output, r"runs as (ldpd|nobody) with net_admin, net_bind_service, net_raw\n")
        print("\n" + output.split("\n\n", 1)[1], file=sys.stderr)

    @long
    def test_fewer_do_not(self) -> None:
        weaker = scratch() / "weaker.service"
        weaker.write_text(unit().read_text().replace("CAP_NET_BIND_SERVICE", ""))
        self.assertRegex(drill(weaker, status=1), r"(?s)646.*exited by itself")
