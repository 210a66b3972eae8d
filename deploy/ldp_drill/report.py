"""What each restart cost, and the verdict."""

from dataclasses import dataclass


@dataclass
class Round:
    name: str
    sent: int
    lost: int
    recovery_seconds: float
    reissued: int
    kernel_writes: int
    route_changes: list[str]
    label_changes: list[str]

    def counts(self) -> list[int]:
        changes = [len(self.route_changes), len(self.label_changes)]
        return [self.sent, self.lost, self.reissued, self.kernel_writes, *changes]


HEADER = [
    "restarted",
    "recovery",
    "sent",
    "lost",
    "re-issued",
    "kernel writes",
    "route changes",
    "label changes",
]


def table(rounds: list[Round]) -> str:
    rows = [HEADER]
    rows += [[each.name, f"{each.recovery_seconds:.2f} s", *map(str, each.counts())] for each in rounds]
    rows += [["total", "", *(str(sum(column)) for column in zip(*(each.counts() for each in rounds)))]]
    first, *others = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join([name.ljust(first), *(cell.rjust(width) for cell, width in zip(cells, others))])
        for name, *cells in rows
    )


def examples(changes: list[str]) -> list[str]:
    shown = 4
    return changes[:shown] + ([f"... and {len(changes) - shown} more"] if len(changes) > shown else [])


def verdict(rounds: list[Round]) -> tuple[bool, str]:
    sent, lost = sum(each.sent for each in rounds), sum(each.lost for each in rounds)
    routes = sum(len(each.route_changes) for each in rounds)
    labels = sum(len(each.label_changes) for each in rounds)
    passed = lost == routes == labels == 0
    summary = f"{lost} of {sent} packets lost, {routes} route changes, {labels} label changes"
    return passed, f"{'PASS' if passed else 'FAIL'}: {summary}"
