"""The keys of a `regions` scenario."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epinomics.epidemic.sirdc import SirdcParameters
from epinomics.scenario.keys import Day, Names, Number, Period, Positive, Section, Share
from epinomics.scenario.reading import Counting
from epinomics.scenario.schedule import BasePolicy, Measure
from epinomics.scenario.settings import PolicyScenario

Days = Annotated[Number, Field(ge=1)]
Count = Annotated[int, Field(ge=1, le=10_000)]
Rate = Annotated[Number, Field(gt=-10, lt=1)]


class Timeline(Period):
    """The days simulated. Earlier deaths still give the initial rates and immunity."""

    start: Day | None = None
    """The first day. By default the first date in `daily`."""
    end: Day | None = None
    """The last day. By default the last date in `daily`."""


class Disease(Section):
    """The epidemic."""

    infectious_days: Days = 8.0
    """Mean days for which a case can infect others."""
    resolving_days: Days = 7.0
    """Mean days after that until it dies or recovers."""
    fatality_rate: Annotated[Number, Field(gt=0, le=1)] = 0.01
    """The share of infections that kill. It turns deaths into infections."""
    immunity_days: Days = 240.0
    """Mean days for which the recovered are immune. The default is our assumption."""
    vaccine_immunity_days: Days = 240.0
    """Mean days for which the vaccinated are immune."""
    work_share: Annotated[Number, Field(ge=0, le=0.9)] = 0.17
    """The share of contacts that are at work, and so follow trade."""
    sick_at_work: Share = 0.0
    """The share of infectious and resolving cases that keep working."""
    infections_per_case: Positive | None = None
    """For regions that report only cases. By default as in those that report both, or else 1."""

    @property
    def sirdc(self) -> SirdcParameters:
        """The compartment model's parameters, as daily rates."""
        return SirdcParameters(
            resolving=1 / self.infectious_days,
            resolved=1 / self.resolving_days,
            fatality=self.fatality_rate,
            waning=1 / self.immunity_days,
            vaccine_waning=1 / self.vaccine_immunity_days,
        )


class Fit(Section):
    """How transmission rates are recovered from deaths."""

    method: Literal["joint", "separate"] = "joint"
    """All regions at once ("joint"), or each as if it were cut off, as the paper does."""
    onset_deaths: Positive = 2.0
    """A region's epidemic starts on the day its deaths reach this."""
    onset: dict[str, Day] = Field(default_factory=dict)
    """Or on the day given here for the region or its country, as in { ITC4 = 2020-02-20 }."""
    smoothing_days: Annotated[int, Field(ge=1, le=61)] = 7
    """The length of the centred moving average."""
    trend_stiffness: Annotated[Number, Field(ge=0, le=1e9)] = 850.0
    """The parameter of the Hodrick-Prescott filter that follows it."""
    initial_days: Count = 10
    """A region's initial rate is its mean over so many days from its onset."""


class Economy(Section):
    """The trade equilibrium, in which wages are fixed."""

    deficits: Literal["proportional", "free"] = "proportional"
    """In proportion to earnings, or "free" to clear every labour market, as in the paper."""
    elasticities: Literal["given", "estimated"] = "given"
    """From the table `sectors`, or estimated from trade and distance."""
    trade_elasticity: Positive = 2.8
    """For sectors that are given none. It is the paper's median."""
    currency: str | None = None
    """The currency's name. Without one, losses are not given in money."""
    money_unit: Positive = 1.0
    """Units of currency per unit of money in the tables: 1e6 if they are in millions."""


class Restrictions(Section):
    """What a restriction does."""

    sectors: list[str] = Field(default_factory=list)
    """The sectors that it closes."""
    closed_share: Share | Literal["fitted"] = 1.0
    """The share of their jobs, and of spending on them, that an internal restriction stops.
    "fitted" takes it from the table `gdp`. It does not scale `trade_cost_factor`."""
    trade_cost_factor: Annotated[Number, Field(ge=1, le=1e12)] = 1e10
    """The rise in the cost of their sales to other regions, and of imports at a closed border."""


class Best(Section):
    """The search for the best performers."""

    first_days: Count = 61
    """One leads for so many days from each region's onset, and another after."""
    edge_days: Count = 5
    """A rate at the start or the end of a period is its mean over so many days."""
    shortlist: Count = 10
    """So many regions, whose rates fell most, are each tried as the leader."""
    least_deaths: Annotated[Number, Field(ge=0)] = 100.0
    """A region with fewer deaths has too noisy a rate to lead."""

    @model_validator(mode="after")
    def _has_two_edges(self) -> Self:
        if self.first_days < 2 * self.edge_days:
            raise ValueError(
                f"first_days ({self.first_days}) must be at least twice edge_days "
                f"({self.edge_days}), so that the start and the end of the period do not overlap"
            )
        return self


class RegionalMeasure(Measure):
    """Where and when an entry of a policy applies. Their order does not matter."""

    places: Names | None = None
    """Regions, countries or groups. By default all that are not `outside`."""


class Transmission(RegionalMeasure):
    """One entry of a policy's `transmission` list. It needs one of the last three keys."""

    hold: bool = False
    """Keep each region's initial rate, as if nothing had been done."""
    follow: Literal["best"] | Annotated[list[str], Field(min_length=1, max_length=2)] | None = None
    """Let the rate fall as it did in the "best" regions, or in one or two that you name."""
    scale: Annotated[Number, Field(ge=0, le=100)] | None = None
    """Multiply the rate by this: the recovered one, or that from `hold` or `follow`."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if self.hold and self.follow:
            raise ValueError("give hold = true or follow, not both")
        if not (self.hold or self.follow or self.scale is not None):
            raise ValueError("give hold = true, follow or scale")
        return self

    @property
    def factor(self) -> float:
        """`scale`, or 1 if it is not given."""
        return 1.0 if self.scale is None else self.scale


class Restriction(RegionalMeasure):
    """One entry of a policy's `restrictions` list. A key left out stays as observed."""

    internal: bool | None = None
    """Whether movement within the region is restricted."""
    border: bool | None = None
    """Whether its national border is closed."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.internal is None and self.border is None:
            raise ValueError("give internal or border, as true or false")
        return self


class Vaccination(RegionalMeasure):
    """One entry of a policy's `vaccination` list."""

    daily_share: Share
    """The share of the susceptible who are vaccinated each day."""


class Subsidy(RegionalMeasure):
    """One entry of a policy's `subsidies` list. A rate left out stays as other entries set it."""

    sectors: Names | None = None
    """By default all."""
    output_rate: Rate | None = None
    """The share of those sectors' costs that is paid for them."""
    input_rate: Rate | None = None
    """The share that is paid of what firms spend on those sectors' goods."""
    borrowed: bool = False
    """Borrow the money for this entry. Otherwise a lump-sum tax on the region raises it."""

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if self.output_rate is None and self.input_rate is None:
            raise ValueError("give output_rate or input_rate, such as 0.1 for 10%")
        return self


class Tariff(RegionalMeasure):
    """One entry of a policy's `tariffs` list. Its places are the buyers."""

    origins: Names | None = None
    """The sellers. By default all. Sales within a country bear no tariff."""
    sectors: Names | None = None
    """By default all."""
    use: Literal["intermediate", "final"] | None = None
    """Only on "intermediate" or "final" goods. By default both."""
    rate: Annotated[Number, Field(gt=-1, le=100)]
    """The new rate: 0.25 is 25%."""


class TradeCost(RegionalMeasure):
    """One entry of a policy's `trade_costs` list. Its places are the buyers."""

    origins: Names | None = None
    """The sellers. By default all."""
    sectors: Names | None = None
    """By default all."""
    use: Literal["intermediate", "final"] | None = None
    """Only on "intermediate" or "final" goods. By default both."""
    factor: Annotated[Number, Field(ge=0.1, le=1e12)]
    """Multiply the cost of delivery by this: 1.25 is 25% dearer. Nobody collects it."""
    local: bool = False
    """Also on a region's sales to itself, as a restriction on local production."""


class Confinement(RegionalMeasure):
    """One entry of a policy's `confinement` list."""

    share: Annotated[Number, Field(ge=0, le=0.99)]
    """The share of the remaining labour force that may not work, in every sector."""


class Policy(BasePolicy):
    """A policy to simulate. With no keys it is what happened."""

    part_of: str | None = None
    """Another policy, whose effect this one helps to decompose. It is not shown as a choice."""
    transmission: list[Transmission] = Field(default_factory=list)
    """Changes to the recovered rates, such as [{ places = ["UK"], hold = true }]."""
    restrictions: list[Restriction] = Field(default_factory=list)
    """Changes to the observed restrictions, such as [{ end = 2020-04-30, border = true }]."""
    vaccination: list[Vaccination] = Field(default_factory=list)
    """Campaigns, in place of the observed vaccination."""
    subsidies: list[Subsidy] = Field(default_factory=list)
    """Subsidies to firms."""
    tariffs: list[Tariff] = Field(default_factory=list)
    """New tariffs."""
    trade_costs: list[TradeCost] = Field(default_factory=list)
    """Disruptions between pairs, such as [{ origins = ["ITA"], places = ["DEU"], factor = 2 }]."""
    confinement: list[Confinement] = Field(default_factory=list)
    """Workers kept from work, such as [{ places = ["ESP"], share = 0.2 }]."""


class Settings(PolicyScenario):
    """Contagion along supply chains."""

    timeline: Timeline = Timeline()
    cases: Counting = Counting()
    disease: Disease = Disease()
    fit: Fit = Fit()
    economy: Economy = Economy()
    restrictions: Restrictions = Restrictions()
    best: Best = Best()
    policies: dict[str, Policy] = Field(default={"actual": Policy()}, min_length=1)

    @property
    def choices(self) -> list[str]:
        """All but the parts of another policy that is run too. The baseline is always a choice."""
        return [
            name
            for name, policy in self.policies.items()
            if policy.part_of not in self.policies or name == self.baseline_name
        ]

    @model_validator(mode="after")
    def _wholes_are_no_parts(self) -> Self:
        for name, policy in self.policies.items():
            if (whole := self.policies.get(policy.part_of or "")) and whole.part_of:
                raise ValueError(
                    f"policies.{name}.part_of: '{policy.part_of}' is itself a part. Name a whole"
                )
        return self

    @property
    def follows_best(self) -> bool:
        """Whether any policy needs the search for the best performers."""
        policies = self.policies.values()
        return any(measure.follow == "best" for p in policies for measure in p.transmission)
