"""What a policy of `world` may do."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epinomics.scenario.keys import Day, Names, Number, Section, Share
from epinomics.scenario.rules import Trigger
from epinomics.scenario.schedule import BasePolicy, Measure
from epinomics.support.wording import listing


class Restriction(Measure):
    """One entry of a policy's `containment` list."""

    places: Names | None = None
    """Where it applies, by code or name. By default everywhere."""
    level: Literal["observed", "none"] | Share | None = None
    """"observed", "none", or a fixed stringency from 0 to 1 (total lockdown)."""
    follow: str | None = None
    """Use the observed path of this place, by code or name, instead of one's own."""
    scale: Annotated[Number, Field(ge=0)] | None = None
    """Multiply the observed path by this, up to a stringency of 1."""
    shift_days: Annotated[int, Field(ge=-36500, le=36500)] | None = None
    """Move the observed path by these days; -14 is two weeks earlier."""
    target_r: Annotated[Number, Field(ge=0)] | None = None
    """From onset, contain just enough each day to hold the reproduction number at or below this."""
    path: str | None = None
    """Take the level or target, by date and place, from this path in the table `paths`."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        rules = ["level"] if self.level not in (None, "observed") else []
        rules += [key for key in ("target_r", "path") if getattr(self, key) is not None]
        seen = [key for key in ("follow", "scale", "shift_days") if getattr(self, key) is not None]
        if not seen and self.level == "observed":
            seen = ["level"]
        if len(rules) + bool(seen) > 1:
            raise ValueError(
                f"{listing(rules + seen)} cannot share a measure. Write a measure for each; of "
                "those with the same dates, the strictest applies"
            )
        return self


class Border(Measure):
    """One entry of a policy's `borders` list."""

    places: Names | None = None
    """Whose borders, by code or name. By default everyone's."""
    closure: Share
    """The share of contacts abroad that stop: 0 is open and 1 is closed."""


class Rollout(Measure):
    """One entry of a policy's `vaccination` list. It replaces the observed rollout on every day.

    Its dates are those of its ramp: people stay vaccinated after it ends.
    """

    places: Names | None = None
    """Where it applies, by code or name. By default everywhere."""
    scale: Annotated[Number, Field(ge=0)] | None = None
    """Multiply the observed share vaccinated by this, up to 1; 0 is no vaccines."""
    shift_days: Annotated[int, Field(ge=-36500, le=36500)] | None = None
    """Move the observed rollout by these days; -90 is three months earlier."""
    coverage: Share | None = None
    """Or vaccinate this share of people, at an even pace from `start` to `end`."""
    start: Day | None = None
    """The first day of that schedule."""
    end: Day | None = None
    """The day on which it reaches `coverage`."""
    days: Annotated[int, Field(ge=1, le=36_500)] | None = None
    """The days that it takes to reach `coverage`, in place of `end`."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        schedule = [value is not None for value in (self.coverage, self.start, self.last_day)]
        if any(schedule) and not (all(schedule) and self.scale is self.shift_days is None):
            raise ValueError(
                "give coverage, start and end together (or days for end), or else scale and "
                "shift_days"
            )
        return self


class Stance(Section):
    """What a rule puts in force."""

    level: Share = 0.0
    """A stringency, from 0 to 1 (total lockdown)."""


class Rule(Trigger):
    """From its onset, each place switches between two levels on its own signal."""

    places: Names | None = None
    """Where it applies, by code or name. By default everywhere."""
    signal: Literal["deaths", "infections", "r"] | None = None
    """Reported "deaths" or new "infections", per 100,000 people a week, or the reproduction
    number ("r")."""
    light: Stance = Stance()
    """What applies at all times."""
    heavy: Stance = Stance()
    """What the signal turns on. The stricter of the two applies."""

    @model_validator(mode="after")
    def _readable(self) -> Self:
        if self.up is not None and self.signal is None:
            raise ValueError('up needs a signal. Set it to "deaths", "infections" or "r"')
        if self.up is not None and self.heavy.level <= self.light.level:
            raise ValueError("heavy adds nothing to light. Give one, as in heavy = { level = 0.8 }")
        if self.signal == "r" and self.delay_days == 0:
            raise ValueError("a day's R depends on its measures, so delay_days must be at least 1")
        return self


class Policy(BasePolicy):
    """A policy to simulate. Wherever no entry applies, places do as they were seen to do."""

    containment: list[Restriction] = Field(default_factory=list)
    """Measures, such as [{ places = ["DEU"], shift_days = -14 }]."""
    rule: Rule | None = None
    """Such as { signal = "deaths", up = 1, heavy = { level = 0.8 } }. It replaces what was
    observed, and an inherited rule. Where a measure applies too, the stricter does."""
    borders: list[Border] = Field(default_factory=list)
    """Closures, such as [{ places = ["AUS"], closure = 0 }]. They cost nothing in the model."""
    vaccination: list[Rollout] = Field(default_factory=list)
    """Rollouts, such as [{ shift_days = -90 }]."""
    income_support: Literal["observed"] | Share | None = None
    """Replaces `economy.income_support` under this policy."""
