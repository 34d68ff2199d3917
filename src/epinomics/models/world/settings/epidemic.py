"""The keys of the epidemic, and of what people and governments do about it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epinomics.scenario.keys import Number, Positive, Section, Share

# Minus the stringency coefficient over the intercept, in Table 1 of Chudik, Pesaran and Rebucci.
USUAL_EFFECTIVENESS = 0.388
DYING_STAGES = 3

_Effectiveness = Annotated[Number, Field(gt=0, le=1)]


class Containment(Section):
    """What stringency achieves, and what it costs."""

    effectiveness: Literal["fitted"] | _Effectiveness = USUAL_EFFECTIVENESS
    """The share of transmission that a stringency of 1 removes, or "fitted" to deaths, which say
    little about it. The default is from Table 1 of Chudik, Pesaran and Rebucci (2022)."""
    other_effectiveness: list[_Effectiveness] = Field(default_factory=list)
    """Other values at which to fit again and repeat every policy, or the search for the best."""
    pass_through: Literal["fitted", "built-in"] | Share = "fitted"
    """How stringency becomes lost on-site work: "fitted" to the table `gdp`, "built-in" as fitted
    to COVID-19, or a constant share of stringency."""
    cost_follows: Literal["stringency", "activity"] = "stringency"
    """What a fitted or built-in pass-through applies to: the square of "stringency", or the fall
    in "activity" that containment and caution cause together."""
    hold_out: bool = True
    """Fit the pass-through on every second place, so that the others test it. False fits on all."""
    cost_scale: Annotated[Number, Field(ge=0, le=100)] = 1.0
    """Multiplies the pass-through after the fit, until all on-site work is lost."""


class Disease(Section):
    """The epidemic."""

    r0: Annotated[Number, Field(ge=0, le=100)] | None = None
    """The basic reproduction number everywhere. By default it comes from `places`, or is fitted."""
    first_infections: Annotated[Number, Field(ge=0)] | None = None
    """People infectious in each place the day before onset. By default from `places`, or fitted."""
    r0_scale: Annotated[Number, Field(ge=0, le=100)] = 1.0
    """Multiplies every R0 after the fit."""
    infectious_days: Annotated[Number, Field(ge=1)] = 18.0
    """Mean days for which a person is infectious."""
    latent_days: Annotated[Number, Field(ge=0, le=365)] = 0.0
    """Mean days from infection until then: 0, or at least 1."""
    death_delay_days: Annotated[Number, Field(ge=0, le=365)] = 0.0
    """Mean days from the end of the infectious days to a death: 0, or at least 3."""
    fatality_rate: Share = 0.016
    """The share of infections that kill when hospitals are empty."""
    fatality_by_age: bool = False
    """Scale that by each place's table `ages`. It is then the rate at the ages of the United
    States in 2020."""
    uncounted_deaths: bool = False
    """Take from the table `excess_deaths` how many die for each death that is reported."""
    overload_fatality: Share = 0.05
    """The rise in the fatality rate if everyone were infectious at once."""
    immunity_loss_per_day: Share = 1 / 210
    """The share of the recovered who become susceptible again each day."""
    sick_productivity: Share = 0.8
    """An infectious person's work and wage, as a share of a healthy person's."""
    work_share: Share = 1 / 3
    """The share of infections that happen at work, at pre-epidemic employment."""
    onset_cases: Annotated[Number, Field(ge=0)] = 50.0
    """A place's epidemic starts when its cumulative cases pass this, unless `places` dates it."""
    waves: bool = True
    """Let a fitted R0 move smoothly over time, for seasons and variants."""
    seasons: bool = False
    """With waves: fit one effect of winter for all places, by the `latitude` in `places`."""
    variants: bool = False
    """With waves: fit one effect for all places of each variant in the table `variants`."""
    wave_days: Annotated[int, Field(ge=7)] = 28
    """Days between the knots of that curve."""
    most_first_infections: Annotated[Number, Field(ge=1)] = 20_000.0
    """The most first infections that a fit with waves may use."""
    vaccination: bool = True
    """False vaccinates nobody, whatever the table `vaccination` and the policies say."""
    efficacy_against_infection: Share = 0.67
    """The share of a person's risk of infection that vaccination removes."""
    efficacy_against_death: Share = 0.9
    """The share of a person's risk of dying that it removes, with the infections prevented."""
    contagion: Share = 0.01
    """The share of a place's contacts that are abroad, over the share of its sales and purchases
    that are, while its borders are open. 0 keeps the disease within borders."""
    imports_per_million: Annotated[Number, Field(ge=0, le=1000)] = 0.0
    """Infections a day from elsewhere, from a place's onset, that no measure or border stops."""

    @model_validator(mode="after")
    def _whole_stages(self) -> Self:
        for key, stages in (("latent_days", 1), ("death_delay_days", DYING_STAGES)):
            if 0 < getattr(self, key) < stages:
                raise ValueError(f"{key} must be 0 or at least {stages}, as a step is a whole day")
        return self

    @model_validator(mode="after")
    def _no_deadlier(self) -> Self:
        if self.efficacy_against_death < self.efficacy_against_infection:
            raise ValueError(
                "efficacy_against_death is below efficacy_against_infection, which would make "
                "infections deadlier for the vaccinated. Count the infections prevented in it"
            )
        return self


class Caution(Section):
    """People meet less when recent reported deaths are high, under every policy."""

    contacts: Literal["fitted"] | Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The fall in log transmission per unit of alarm, or "fitted" to deaths. With 0 nobody
    reacts, and no work is lost to caution."""
    noticed_per_million: Positive = 0.1
    """Alarm is the log of one plus recent daily deaths over this."""
    memory_days: Annotated[Number, Field(ge=1)] = 7.0
    """How long deaths count as recent."""
