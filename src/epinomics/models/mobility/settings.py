"""The keys of a `mobility` scenario. Defaults are those of Cunat and Zymek (2020)."""

from datetime import date
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from epinomics.scenario.keys import Day, Names, Number, Positive, Section, Share
from epinomics.scenario.reading import Counting
from epinomics.scenario.schedule import BasePolicy, Measure, Overlap
from epinomics.scenario.settings import PolicyScenario

Days = Annotated[int, Field(ge=1, le=7300)]
Notice = Annotated[int, Field(ge=0, le=7300)]


class Gravity(Section):
    """The gravity equation."""

    only: bool = False
    """Fit the equation and stop, as `epinomics gravity` does."""
    form: Literal["structural", "naive"] = "structural"
    """With `only`: origin and destination effects ("structural"), or populations ("naive")."""
    own_distance_km: Positive = 1.0
    """A place's distance from itself."""
    centres: Literal["centroid", "box"] = "centroid"
    """Where a place with no coordinates lies: at its outline's "centroid", or the middle of the
    "box" around it."""
    population: Literal["census", "current"] = "census"
    """Which people the flows are set against: `census_population`, or the "current" ones."""
    variables: list[str] | None = None
    """Further columns of the flows to use as regressors. By default all."""
    commuting_share: Share = (5 / 7 - 34 / 365) / 2
    """The share of all time that a commuter is at work: half of each weekday, less 34 holidays."""


class Timeline(Section):
    """When the epidemic runs."""

    start: Day | None = None
    """Day 0. By default the first date in `cases`."""
    days: Days = 730
    """Days simulated. There is a warning if the epidemic is not over by then."""

    @property
    def dates(self) -> pd.DatetimeIndex:
        """Every simulated day, once `start` is known."""
        return pd.date_range(str(self.start), periods=self.days, unit="s")


class Disease(Section):
    """The epidemic."""

    r0: Annotated[Number, Field(ge=0, le=100)] = 2.2
    """The rate of infection over the rate of recovery."""
    infectious_days: Annotated[Number, Field(ge=1)] = 6.5
    """Mean days from infection to recovery or death."""
    fatality_rate: Share = 0.009
    """The share of infections that kill."""
    infections_per_case: Annotated[Number, Field(ge=1)] = 1 / 0.3
    """True infections per case reported on day 0."""


class Welfare(Section):
    """How lives and mobility are weighed."""

    mobility_elasticity: Positive = 3.3
    """Theta. The higher it is, the less people mind staying put."""
    daily_consumption: Annotated[Number, Field(gt=1)] = 126.0
    """Its log is the mean utility of a day alive, so it sets the value of a life."""
    annual_discount_factor: Annotated[Number, Field(gt=0, lt=1)] = 0.96
    """The weight of next year against this year."""


class Economy(Section):
    """What turns losses into money."""

    gdp_per_person: Positive | None = None
    """A year's, in units of currency. Without it, losses are not given in money."""
    currency: str = "dollars"
    """The currency's name, for the report."""


class Optimize(Section):
    """What `epinomics optimize` searches: one quarantine's start, length and strength."""

    earliest: Day | None = None
    """It starts no earlier than this. By default day 0."""
    longest_days: Days = 365
    """It lasts no longer than this."""
    places: Names | None = None
    """Where it applies. By default everywhere."""
    notice_days: Notice = 0
    """How many days ahead it is announced."""


class Quarantine(Measure):
    """One entry of a policy's `quarantine` list. Its end is known from when it is announced."""

    strength: Share = 1.0
    """The cut in the odds of each move against staying: 1 stops all moves."""
    places: Names | None = None
    """It covers moves into and out of these, by code, name or region. By default all moves."""
    notice_days: Notice = 0
    """How many days ahead it is announced. With 0 it is a surprise."""
    permanent: bool = False
    """It stops all moves for ever, even beyond the timeline, as in eq. 8."""

    @model_validator(mode="after")
    def _whole_if_permanent(self) -> Self:
        if self.permanent and (self.last_day or self.places or self.strength < 1):
            raise ValueError(
                "a permanent quarantine stops all moves for ever. Remove its end, days, places "
                "and strength, or remove permanent"
            )
        return self


class Policy(BasePolicy):
    """A policy to simulate."""

    quarantine: list[Quarantine] = Field(default_factory=list)
    """Quarantines, such as [{ start = 2020-03-10, days = 120 }]."""


class Settings(PolicyScenario):
    """Gravity, location choice and travel quarantines."""

    overlap: Overlap = "strictest"
    """Which of a policy's quarantines applies to a place that two cover: the "strictest", or the
    one that starts "later". Either way, a move is cut as at the stricter of its two ends."""
    gravity: Gravity = Gravity()
    timeline: Timeline = Timeline()
    cases: Counting = Counting()
    disease: Disease = Disease()
    welfare: Welfare = Welfare()
    economy: Economy = Economy()
    optimize: Optimize = Optimize()
    policies: dict[str, Policy] = Field(default={"do-nothing": Policy()}, min_length=1)

    def starting_on(self, day: date) -> Self:
        """A copy with this day 0, and with its baseline named."""
        timeline = self.timeline.model_copy(update={"start": day})
        return self.model_copy(update={"timeline": timeline, "baseline": self.baseline_name})
