"""What a policy of `outbreak` may do: dated measures, a rule, or both."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epinomics.scenario.keys import Number, Section, Share
from epinomics.scenario.rules import Trigger
from epinomics.scenario.schedule import BasePolicy, Measure

Level = Annotated[Number, Field(ge=0, le=1.25)]
_MOST_LOAD = 20


class Levers(Section):
    """What is in force."""

    level: Level | None = None
    """One dial for closures, telework and distancing: Oxford's stringency index over 80. So 0.5
    is light, and 1 a lockdown."""
    closed: dict[str, Share] | None = None
    """The share of an industry's output that is forbidden, by code or name, as in { I = 0.9 }."""
    telework: Share | None = None
    """The share who work at home, of those who can, if that is more than `level`."""
    schools: Share | None = None
    """The share of schools that are shut."""
    testing: bool | None = None
    """Test people with symptoms, and isolate those found."""
    tracing: bool | None = None
    """Also trace and quarantine their contacts. It needs testing."""
    borders: Share | None = None
    """The share of arrivals who are turned away or quarantined."""


class Dated(Levers, Measure):
    """Levers for a time. One that it does not name stays as it was."""


class Rule(Trigger):
    """Measures from detection until vaccination ends, for as long as normal life has R above 1."""

    signal: Literal["load", "cases", "r"] | None = None
    """Patients per spare bed ("load"), new cases with symptoms per 100,000 people a week
    ("cases"), or the reproduction number ("r")."""
    light: Levers = Levers()
    """What applies for as long as the rule lasts."""
    heavy: Levers = Levers()
    """What the signal adds. The stricter of the two applies."""

    @model_validator(mode="after")
    def _readable(self) -> Self:
        if self.up is not None and self.signal is None:
            raise ValueError('up needs a signal. Set it to "load", "cases" or "r"')
        if self.signal == "load" and (self.up or 0) > _MOST_LOAD:
            raise ValueError(
                f"up is {self.up:g} patients for each spare bed. Write 0.95 for 95% of the beds"
            )
        if self.signal == "r" and self.delay_days == 0:
            raise ValueError("a day's R depends on its measures, so delay_days must be at least 1")
        return self


class Policy(BasePolicy):
    """Where its measures and its rule both apply, the stricter does."""

    measures: list[Dated] = Field(default_factory=list)
    """Such as [{ start = 2030-03-01, days = 60, level = 1, schools = 1 }]."""
    rule: Rule | None = None
    """Such as { signal = "cases", up = 20, light = { testing = true }, heavy = { level = 1 } }. It
    replaces the rule of a policy that this one is based on."""
