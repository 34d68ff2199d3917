"""What a model needs to set its figures beside its paper's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from epinomics.scenario.outputs import Output
from epinomics.tables.schema import Tables

_CLOSE = 0.05


@dataclass(frozen=True)
class Figure:
    """One of our numbers beside a paper's. `published` is as printed, so that its digits count.

    `reason` says why the two differ. If the figure is `calibrated`, it rests on a constant or a
    reading that was chosen to reach the paper's, and `reason` names the choice.
    """

    id: str
    what: str
    published: str | None
    ours: float
    reason: str = "The cause is unknown."
    calibrated: bool = False

    @property
    def matches(self) -> bool:
        """Whether ours is within 5% of the published value, or equal to it as printed."""
        if self.published is None:
            return False
        ours, value = float(self.ours), float(self.published)
        digits = len(self.published.partition(".")[2])
        return abs(ours - value) <= _CLOSE * abs(value) or round(ours, digits) == value


class Workbench(Protocol):
    """How a model's replication reaches the data and the code that users run."""

    def run(self, scenario: str, overrides: Mapping[str, Any], goal: str | None = None) -> Output:
        """Run a built-in scenario, or optimize it."""

    def dataset(self, name: str) -> Tables:
        """A dataset's tables."""
