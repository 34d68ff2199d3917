"""The keys of a policy in `sectors`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epinomics.scenario.keys import Names, Number, Share
from epinomics.scenario.schedule import BasePolicy, Measure

Lockdown = Literal["lockdown"]
Change = Annotated[Number, Field(ge=-1, le=10)]
Multiple = Annotated[Number, Field(ge=0, le=20)]


class WeeklyMeasure(Measure):
    """It applies to the weeks whose fourth day lies within its dates."""

    ramp_weeks: Annotated[int, Field(ge=0, le=520)] = 0
    """It is reached in equal steps over so many weeks, from what applied the week before."""


class ByIndustry(WeeklyMeasure):
    """A measure that can differ by industry."""

    industries: Names | None = None
    """Codes or names. By default all."""


class ForWorkers(ByIndustry):
    """A measure that can also differ by where workers live."""

    who: Literal["all", "residents", "commuters"] = "all"
    """"all", "residents" or "commuters"."""


class Closure(ForWorkers):
    """One entry of a policy's `closures` list."""

    open: Share | Lockdown
    """The share of jobs that may go on, or "lockdown" for the table's."""


class Schools(WeeklyMeasure):
    """One entry of a policy's `schools` list."""

    open: Share
    """The share of pupils at school."""
    parental_leave: Multiple | None = None
    """Parents on leave, as a multiple of the table's. By default the share of pupils at home."""


class Telework(ForWorkers):
    """One entry of a policy's `telework` list."""

    share: Share | Lockdown = "lockdown"
    """The share who work at home, or "lockdown" for the table's."""
    scale: Multiple = 1.0
    """It is multiplied by this."""
    productivity: Share | None = None
    """Their work against that on site. By default `economy.telework_productivity`."""


class Distancing(ByIndustry):
    """One entry of a policy's `distancing` list."""

    where: Literal["work", "social", "neighbours"]
    """"work" (with schools and retirees, which `industries` may name), "social" or "neighbours"."""
    level: Multiple | Literal["lockdown", "observed"]
    """Transmission against normal times; "lockdown" as fitted; or "observed", to follow cases."""
    scale: Multiple = 1.0
    """It is multiplied by this."""

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.where != "work" and self.industries:
            raise ValueError('industries needs where = "work"')
        return self


class Testing(ForWorkers):
    """One entry of a policy's `testing` list. `industries` may name pupils and retirees."""

    every_weeks: Annotated[int, Field(ge=1, le=520)] | Literal["daily"] = 4
    """Weeks between rounds of tests, or "daily"."""
    participation: Share = 1.0
    """The share who take part. 0 ends testing."""
    isolate_at_home: bool = False
    """Those found also stop infecting others in social life."""


class Tracing(WeeklyMeasure):
    """One entry of a policy's `tracing` list."""

    quarantined_per_case: Annotated[Number, Field(ge=0, le=100)]
    """People kept from work for each detected active case."""
    transmission_cut: Share
    """The share of transmission within the country that it prevents."""


class Demand(ByIndustry):
    """One entry of a policy's `demand` list. A key left out stays as it was."""

    domestic: Change | Lockdown | None = None
    """The change in final demand at home, as -0.2 for a fall of 20%, or "lockdown"."""
    exports: Change | Lockdown | None = None
    """The change in exports, as a number or "lockdown"."""
    scale: Multiple = 1.0
    """Both changes are multiplied by this."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.domestic is None and self.exports is None:
            raise ValueError("give domestic or exports")
        return self


class Policy(BasePolicy):
    """A policy to simulate. With no keys, nothing is done."""

    topic: str | None = None
    """The question that it answers. The report groups policies by it, and leads with the
    baseline's group."""
    closures: list[Closure] = Field(default_factory=list)
    """Such as [{ start = 2020-03-23, industries = ["I"], open = 0.25 }]."""
    schools: list[Schools] = Field(default_factory=list)
    """School closures."""
    telework: list[Telework] = Field(default_factory=list)
    """Work from home."""
    distancing: list[Distancing] = Field(default_factory=list)
    """Masks, hygiene and distance."""
    testing: list[Testing] = Field(default_factory=list)
    """Mass testing."""
    tracing: list[Tracing] = Field(default_factory=list)
    """Tracing and quarantine."""
    demand: list[Demand] = Field(default_factory=list)
    """Shocks to final demand."""
