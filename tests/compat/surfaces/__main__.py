"""Compares the programs in BIN_DIR with the descriptions in RELEASE_DIR, or writes those.

usage: python3 -m surfaces check|record BIN_DIR RELEASE_DIR

It starts daemons, so it belongs in a network namespace of its own.
"""

import sys
import tempfile
from pathlib import Path

from . import certificates, facts, usage
from .configuration import Configuration
from .facts import Facts
from .ldpctl import Ldpctl
from .ldpd import Ldpd
from .mock import Mock

MOST_SHOWN = 30


def observe(bin_dir: Path, release: Path, directory: Path) -> dict[str, Facts]:
    certificates.make(directory)
    mock = Mock(release / "grpc.binpb", directory)
    ldpctl = Ldpctl(bin_dir / "ldpctl", mock, directory)
    ldpctl.observe()
    mock.server.stop(None).wait()
    ldpd = Ldpd(bin_dir, directory)
    ldpd.observe()
    return {
        "flags": usage.defaults(bin_dir / "ldpd") | ldpd.flags | usage.defaults(bin_dir / "ldpctl") | ldpctl.flags,
        "json": ldpctl.json,
        "exit-codes": ldpd.exit_codes | ldpctl.exit_codes,
        "configuration": Configuration(bin_dir / "ldpd", directory).observe(),
    }


def check(bin_dir: Path, release: Path, directory: Path) -> bool:
    kept = True
    for surface, today in observe(bin_dir, release, directory).items():
        released = facts.load(release / f"{surface}.json")
        breaks = list(facts.breaks(released, today))
        for line in breaks[:MOST_SHOWN]:
            print(f"  {line}")
        if breaks:
            print(f"BROKEN {surface}: {len(breaks)} differences from the release")
            kept = False
        else:
            print(f"ok     {surface}: {len(released)} cases")
    return kept


def record(bin_dir: Path, release: Path, directory: Path) -> bool:
    surfaces = observe(bin_dir, release, directory)
    missing = [
        *usage.without_a_case(bin_dir / "ldpd", [], set()),
        *usage.without_a_case(bin_dir / "ldpctl", [], set()),
        *Configuration(bin_dir / "ldpd", directory).without_a_case(),
    ]
    faults = [f"cases/ has nothing for {name}" for name in missing]
    for key, values in surfaces["configuration"].items():
        faults += [f"{key} = {value} is refused: {seen}" for value, seen in values.items() if seen != "accepted"]
    for fault in faults:
        print(fault, file=sys.stderr)
    for surface, observed in surfaces.items():
        facts.save(observed, release / f"{surface}.json")
    return not faults


def main() -> None:
    jobs = {"check": check, "record": record}
    if len(sys.argv) != 4 or sys.argv[1] not in jobs:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as directory:
        passed = jobs[sys.argv[1]](Path(sys.argv[2]), Path(sys.argv[3]), Path(directory))
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
