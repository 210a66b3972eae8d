"""What was observed of a surface, and how it is stored and compared."""

import json
from collections.abc import Iterator
from pathlib import Path

COMPAT = Path(__file__).parent.parent

# For each case, the things that were observed, by name.
Observed = dict[str, object]
Facts = dict[str, Observed]


def cases(name: str) -> list[str]:
    """The lines of a file in `cases/`, without comments."""
    lines = (COMPAT / "cases" / name).read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def load(path: Path) -> Facts:
    facts: Facts = json.loads(path.read_text())
    return facts


def save(facts: Facts, path: Path) -> None:
    """One case a line, so that a diff shows which cases a release changes."""
    lines = [f"{json.dumps(case)}: {json.dumps(observed)}" for case, observed in facts.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def breaks(released: Facts, today: Facts) -> Iterator[str]:
    """Whatever was true of the release and no longer is. Additions break nothing."""
    for case, observed in released.items():
        if case not in today:
            yield f"{case}: it is refused, or is no longer among the cases"
            continue
        for name, value in observed.items():
            # As text, because Python takes 1, 1.0 and true to be equal.
            was = json.dumps(value)
            now = json.dumps(today[case][name]) if name in today[case] else "missing"
            if was != now:
                yield f"{case}: {name} was {was}, and is {now}"


def flatten(value: object, path: str = "") -> Observed:
    """The leaves of a JSON value, by their paths as jq writes them. An empty object is no leaf, as it may gain keys."""
    leaves: Observed = {}
    if isinstance(value, dict):
        for key, member in value.items():
            leaves |= flatten(member, f"{path}.{key}")
        return leaves
    if isinstance(value, list) and value:
        for index, member in enumerate(value):
            leaves |= flatten(member, f"{path}[{index}]")
        return leaves
    return {path: value}
