"""What the restart cost, for people and for scripts."""

import json
from dataclasses import asdict, dataclass

from .probe import Tally

EXIT_STATUS = {"pass": 0, "loss": 1, "cannot-run": 2, "not-recovered": 3}


@dataclass
class Report:
    destination: str
    labelled: bool
    signal: str
    started_by: str
    sent: int = 0
    lost: int = 0
    longest_outage_seconds: float = 0
    recovery_seconds: float | None = None
    start_kind: str | None = None
    sessions: int | None = None
    sessions_resumed: int | None = None
    kernel_writes: int | None = None
    error: str | None = None

    def count(self, tally: Tally) -> None:
        self.sent, self.lost = tally.sent, tally.lost
        self.longest_outage_seconds = round(tally.longest_outage_seconds, 3)

    @property
    def result(self) -> str:
        return "not-recovered" if self.error else "loss" if self.lost else "pass"

    def as_json(self) -> str:
        return json.dumps({"result": self.result, **asdict(self)})

    def as_text(self) -> str:
        rows = {
            "destination": f"{self.destination}, {'labelled' if self.labelled else 'not labelled'}",
            "restart": f"SIG{self.signal}, and `{self.started_by}`",
            "longest outage": f"{self.longest_outage_seconds:.2f} s",
        }
        if self.error is None:
            rows["recovery"] = f"{self.recovery_seconds:.2f} s, {self.start_kind} start"
            rows["sessions"] = f"{self.sessions_resumed} of {self.sessions} resumed"
            rows["kernel writes"] = str(self.kernel_writes)
        verdict = f"{'PASS' if self.result == 'pass' else 'FAIL'}: {self.lost} of {self.sent} probes lost"
        if self.error is not None:
            verdict += f", and ldpd has not recovered: {self.error}"
        return "".join(f"{name:16}{value}\n" for name, value in rows.items()) + f"\n{verdict}"
