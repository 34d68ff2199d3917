"""The keys of a `world` scenario. `world-paper.toml` lists the defaults not in the paper."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from epinomics.models.world.settings.epidemic import Caution, Containment, Disease
from epinomics.models.world.settings.policy import Policy
from epinomics.scenario.keys import Day, Number, Positive, Section, Share, in_order
from epinomics.scenario.reading import Counting
from epinomics.scenario.schedule import Overlap
from epinomics.scenario.settings import PolicyScenario

# Not in the paper, which gives no unit. It is the value that reproduces the paper's welfare loss.
PAPER_CONSUMPTION = 3.0
# Cuñat and Zymek's (2020) 9.3 million dollars, over US income per person in `world-covid`.
LIFE_IN_YEARS_OF_INCOME = 175.0


class Timeline(Section):
    """When the epidemic runs."""

    start: Day | None = None
    """The first day. By default the first date in the `daily` table."""
    end: Day | None = None
    """The last day of transmission and containment. By default the last date in `daily`."""
    settle_days: Annotated[int, Field(ge=0, le=3650)] = 365
    """Days simulated after the end, before the steady state takes over for ever."""
    period_months: Literal[1, 2, 3, 4, 6, 12] = 3
    """Calendar months covered by each trade equilibrium."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        in_order(self.start, self.end)
        return self


class Economy(Section):
    """The trade model."""

    trade_elasticity: Positive = 4.0
    """Percent fall in imports per percent rise in their cost, where `sectors` gives none."""
    sectors: Literal["grouped", "all"] | dict[str, list[str]] = "grouped"
    """"grouped" merges sectors by the `group` column of `sectors`; "all" keeps each apart.
    Or your own groups, as {Farming = ["A01", "A02"], Rest = ["*"]}; "*" is all the others."""
    trade_shares: Literal["observed", "gravity", "gravity-border", "gravity-international"] = (
        "observed"
    )
    """The base year's trade: "observed", or fitted by "gravity" as in the paper. "gravity-border"
    adds a cost of crossing any border; "gravity-international" fits no domestic sales."""
    trade: bool = True
    """False puts every place in autarky."""
    capital: bool = True
    """False pays all value added to labour, and closes trade deficits."""
    input_output: bool = True
    """False removes intermediate inputs."""
    deficits: Literal["portfolio", "fixed", "zero"] = "portfolio"
    """Trade deficits are paid from a global "portfolio" of rents, "fixed", or "zero"."""
    income_support: Literal["observed"] | Share = 0.0
    """The share of lost real wages that governments replace by borrowing, or "observed"."""
    money_unit: Positive = 1e6
    """Units of currency per unit of money in the tables: 1e6 if they are in millions."""
    currency: str = "dollars"
    """The currency's name, for the report."""


class Welfare(Section):
    """How lives and income are weighed."""

    risk_aversion: Annotated[Number, Field(ge=0, le=10)] = 1.5
    """The curvature of utility."""
    annual_discount_factor: Annotated[Number, Field(gt=0, lt=1)] = 0.95
    """The weight of next year against this year."""
    reference_place: str | None = None
    """The place that the next two keys describe, by code or name. By default the one with most
    value added."""
    reference_consumption: Annotated[Number, Field(ge=1e-5, le=1e12)] | None = None
    """Consumption per person there, in the unit of utility. It sets the value of a life."""
    value_of_life: Positive | None = None
    """The value of a statistical life there, in units of currency. Give this or the last key. By
    default 175 years of income per person, as 9.3 million dollars is in the United States."""
    life_in_proportion: bool = False
    """Value a life at as many years of income in every place. False leaves that to the paper's
    utility, which gives poorer places fewer years."""

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        if self.reference_consumption and self.value_of_life:
            raise ValueError("give reference_consumption or value_of_life, not both")
        return self


class Solver(Section):
    """How equilibria are found."""

    method: Literal["compiled", "safe"] = "compiled"
    """"compiled" is fast, and hands a period to "safe" when it does not converge."""
    tolerance: Annotated[Number, Field(ge=1e-13, le=1e-4)] = 1e-9
    """The largest relative error allowed in any equilibrium condition."""
    max_iterations: Annotated[int, Field(ge=1)] = 200
    """The most steps per equilibrium, for each method."""


Comparison = Literal["autarky", "no capital", "no capital or inputs"]
COMPARISONS: dict[Comparison, dict[str, bool]] = {
    "autarky": {"economy.trade": False},
    "no capital": {"economy.capital": False},
    "no capital or inputs": {"economy.capital": False, "economy.input_output": False},
}


class Optimize(Section):
    """What `epinomics optimize` searches: targets for the reproduction number, or whole paths."""

    path: bool = False
    """For the goals "planner" and "nash": choose a level of containment for each place and step."""
    step_days: Annotated[int, Field(ge=1, le=3650)] = 7
    """The length of a path's steps."""
    change_cost: Annotated[Number, Field(ge=0, le=1000)] = 0.01
    """What a path pays, in points of a place's welfare, times the sum of its squared weekly
    changes."""
    end_penalty: Annotated[Number, Field(ge=0, le=1000)] = 0.1
    """What it pays, times the squared log of the ratio, for ending with more illness than the best
    constant target."""
    bounds: list[Annotated[Number, Field(ge=0, le=1000)]] = Field(default=[0.0, 5.0])
    """The lowest and highest target. 0 is total lockdown; any target above R0 is no containment."""
    per_place: bool = False
    """For the goal "planner": choose a target for each place jointly, instead of one for all."""
    place: str | None = None
    """For the goal "frontier", or for a path: the place that chooses, by code or name, while
    others keep to the baseline policy."""
    tolerance: Annotated[Number, Field(ge=1e-9, le=0.1)] = 1e-3
    """In an equilibrium no place can remove more than this share of its welfare loss."""
    max_rounds: Annotated[int, Field(ge=1)] = 20
    """The most rounds of best responses with the full model."""
    comparisons: list[Comparison] = Field(default=list(COMPARISONS))
    """Other economies in which to find the optimum too."""
    value_of_life_multiples: list[Positive] = Field(default=[0.5, 3.0, 10.0, 50.0])
    """Other values of a life at which to find it, as multiples of the scenario's."""

    @model_validator(mode="after")
    def _room_to_choose(self) -> Self:
        if len(self.bounds) != 2 or self.bounds[0] >= self.bounds[1]:
            raise ValueError(
                f"bounds = {self.bounds} leaves nothing to choose from. Give the lowest target and "
                "then a higher one, such as [0, 5]"
            )
        return self


class Settings(PolicyScenario):
    """An epidemic inside a trade equilibrium."""

    alternatives = ({"welfare.reference_consumption", "welfare.value_of_life"},)

    overlap: Overlap = "strictest"
    """Which of a policy's measures applies where two overlap: the "strictest", or the one that
    starts "later". Under both, a measure that names a place beats one that does not."""
    leave_out: list[str] = Field(default_factory=list)
    """Places to leave out, by code or name, together with all trade with them."""
    timeline: Timeline = Timeline()
    cases: Counting = Counting()
    economy: Economy = Economy()
    containment: Containment = Containment()
    disease: Disease = Disease()
    caution: Caution = Caution()
    welfare: Welfare = Welfare()
    solver: Solver = Solver()
    optimize: Optimize = Optimize()
    policies: dict[str, Policy] = Field(default={"actual": Policy()}, min_length=1)
    sensitivity: dict[str, dict[str, dict[str, Any]]] = Field(default_factory=dict)
    """Named cases that run the baseline policy again with other `economy`, `containment`,
    `disease`, `caution` or `welfare` keys, without fitting anything again."""

    @property
    def fits_jointly(self) -> bool:
        """Whether a setting goes beyond the epidemic that can be fitted to each place alone."""
        disease = self.disease
        return bool(
            self.containment.effectiveness == "fitted"
            or self.caution.contacts
            or disease.latent_days
            or disease.death_delay_days
            or disease.fatality_by_age
            or disease.uncounted_deaths
            or disease.seasons
            or disease.variants
            or disease.imports_per_million
        )

    @property
    def costs_activity(self) -> bool:
        """Whether lost work follows activity. A constant pass-through is a share of stringency."""
        containment = self.containment
        return containment.cost_follows == "activity" and isinstance(containment.pass_through, str)
