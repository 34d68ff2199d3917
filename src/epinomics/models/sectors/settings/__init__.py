"""The keys of a `sectors` scenario. Defaults are those of Burzynski et al. (2021)."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epinomics.models.sectors.settings.policy import Policy
from epinomics.scenario.keys import Day, Names, Number, Period, Positive, Section, Share
from epinomics.scenario.reading import Counting
from epinomics.scenario.schedule import lineage
from epinomics.scenario.settings import PolicyScenario
from epinomics.support.wording import unknown

Elasticity = Annotated[Number, Field(ge=0, le=4)]


class Timeline(Period):
    """The weeks simulated."""

    start: Day | None = None
    """The first day of the epidemic's first week. By default the Monday before the first case."""
    end: Day | None = None
    """The last week includes this day. By default it is the 104th."""


class Disease(Section):
    """The epidemic."""

    infectious_days: Annotated[Number, Field(ge=7, le=70)] = 9.0
    """Days for which a case is infectious."""
    undetected_share: Annotated[Number, Field(ge=0, le=0.999)] = 0.5
    """Theta: the share of infections that have no symptoms and are never counted."""
    time_at_work: Annotated[Number, Field(gt=0, lt=1)] = 0.7
    """Epsilon: the share of contacts that are at work or school, for those who are there."""
    contacts_replaced: Share = 1.0
    """The share of the time lost at work or school that goes into social life instead. At 0, the
    contacts are simply lost."""
    untested: Annotated[list[Share], Field(min_length=2, max_length=2)] = Field(default=[0.2, 1.0])
    """The share of their days that cases with symptoms, and without, go on mixing at work."""
    tested_weekly: Annotated[list[Share], Field(min_length=2, max_length=2)] = Field(
        default=[0.15, 0.25]
    )
    """Those two shares under weekly tests."""

    def mixing(self, shares: list[float]) -> float:
        """The bracket of eq. 8: the share of all the infectious who go on mixing at work."""
        return (1 - self.undetected_share) * shares[0] + self.undetected_share * shares[1]


class Deaths(Section):
    """How infections become deaths."""

    delay_days: Annotated[Number, Field(ge=7, le=180)] | None = None
    """Mean days from infection to death. By default people die as they stop being infectious."""
    fatality: Literal["table", "fitted"] = "table"
    """The rates in the table `people`, or those times a scale "fitted" to the table `deaths`."""
    drift: Annotated[Number, Field(ge=0.001, le=2)] = 0.15
    """The standard deviation of a week's change in the log of that scale."""


class Economy(Section):
    """The input-output model."""

    year: int | None = None
    """Which year of `accounts` to use. By default its last."""
    labour_share: Annotated[Number, Field(ge=0.01, le=1)] = 0.6
    """Labour's share of value added, where no table gives it."""
    telework_productivity: Share = 1.0
    """Work done at home, against that on site."""
    refit_demand: bool = False
    """Adjust each quarter's final demand until GDP is as observed."""
    trend_growth_pct: Annotated[Number, Field(gt=-20, lt=20)] | None = None
    """Growth per quarter with no epidemic. By default its mean over the five years before."""


class Lockdown(Section):
    """What "lockdown" means in a policy, beyond the table `industries`."""

    limits: Literal["table", "employment"] = "table"
    """The share of jobs open: the table's, or from short-time work where it is `locked_down`."""
    demand: Literal["table", "residual"] = "table"
    """Domestic demand: the table's, or what explains employment where it is not `locked_down`."""
    open: dict[str, Share] = Field(default_factory=dict)
    """Corrections to the share of jobs open, by industry."""


class Fit(Section):
    """How transmission is estimated (eq. 13)."""

    policy: str | None = None
    """The policy that was in force. By default the baseline."""
    end: Day | None = None
    """The last day of the cases that are fitted. By default all are."""
    follow_until: Day | None = None
    """"observed" levels follow cases until this day, and then hold. By default the last."""
    by_industry: bool = True
    """Fit three parameters for each industry, if `cases` has a column `group`."""
    shares: Literal["cases", "contacts"] = "cases"
    """With totals: whether the weight of work and school is the one that best fits the "cases", or
    that in the table "contacts". Either way, results have a range over it."""
    sector_weight: Share | None = None
    """With totals: that weight in normal transmission, fixed in place of both and of the range."""
    density_elasticity: Elasticity = 1.0
    """With totals: chi, by which transmission at work rises with the share on site."""
    other_elasticities: list[Elasticity] = Field(default=[0.0, 2.0])
    """Further values of it for the range."""
    tolerance: Share = 0.03
    """The range has every calibration whose R-squared is within this of the best."""
    pupil_contacts: Positive | None = None
    """With totals: contacts at school, against the mean industry's. By default 1, or as in the
    table `contacts` if that is used."""
    retiree_contacts: Positive | None = None
    """With totals: the same among retirees. By default 0.5, or as in that table."""


class Optimize(Period):
    """`epinomics optimize` chooses each industry's opening and telework over these dates."""

    start: Day | None = None
    """Its first day. By default the week after the cases that are fitted."""
    policy: str | None = None
    """The policy that sets every other lever. By default the baseline."""
    cap: Positive | None = None
    """The most detected active cases allowed. By default the highest before `start`."""
    keep_open: Names | None = None
    """Industries that may not be closed."""
    robust: bool = True
    """The cap must hold across the range of calibrations, not only at the central fit."""


class Settings(PolicyScenario):
    """Which industries can reopen."""

    timeline: Timeline = Timeline()
    cases: Counting = Counting()
    disease: Disease = Disease()
    deaths: Deaths = Deaths()
    economy: Economy = Economy()
    lockdown: Lockdown = Lockdown()
    fit: Fit = Fit()
    optimize: Optimize = Optimize()
    policies: dict[str, Policy] = Field(default={"do-nothing": Policy()}, min_length=1)

    @model_validator(mode="after")
    def _policies_exist(self) -> Self:
        named = {"fit.policy": self.fit.policy, "optimize.policy": self.optimize.policy}
        for key, name in named.items():
            if name is not None and name not in self.policies:
                raise ValueError(f"{key}: {unknown('policy', name, self.policies)}")
        return self

    @property
    def policy_in_force(self) -> str:
        """The name of the policy under which the cases arose."""
        return self.fit.policy or self.baseline_name

    @property
    def fitted_policies(self) -> list[str]:
        """The policy in force and those that it is based on, all of which the fit reads."""
        return lineage(self.policies, self.policy_in_force)
