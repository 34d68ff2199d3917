"""The keys of a `transmission` scenario. Defaults are Chudik, Pesaran and Rebucci's (2022)."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from epinomics.epidemic import pathogens
from epinomics.epidemic.renewal import Timing, timing_of
from epinomics.epidemic.repairs import Falls
from epinomics.scenario.keys import Day, Number, Section, in_order
from epinomics.scenario.reading import Counting
from epinomics.scenario.settings import Scenario
from epinomics.support.wording import unknown

DEFAULT_PATHOGEN = "covid"
_LONGEST_MEAN_DAYS = 60

MeanAndSd = Annotated[list[Number], Field(min_length=2, max_length=2)]
AtLeastOne = Annotated[Number, Field(ge=1)]
Days = Annotated[int, Field(ge=0, le=3650)]
# One value may stand for a list of one.
_LISTED = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


class Cases(Counting):
    """How reported cases are read and repaired."""

    population: AtLeastOne | None = None
    """The population of a single series."""
    counts: Literal["auto", "new", "cumulative"] = "auto"
    """What a column called just `cases` holds, or which to use of two: "new" or "cumulative"."""
    falling_totals: Falls = "scale"
    """Where a total falls: "scale" all earlier days down, "lower" only the days above the new
    total, or "hold" the old total until it is passed. Each keeps the final total."""
    spread_backlogs_days: Days = 0
    """Spread a backlog over this many earlier days. 0 leaves it on the day it was reported."""


class Disease(Section):
    """What the rolling method and the panels assume of the disease."""

    infectious_days: AtLeastOne = 14.0
    """Mean days for which a case is infectious."""
    infections_per_case: AtLeastOne = 3.0
    """True infections per reported case: the paper's multiplication factor."""


class Renewal(Section):
    """The renewal fit."""

    pathogen: str | None = None
    """It sets the next two: "covid", "delta", "omicron", "influenza", "sars", "mpox", "ebola",
    "measles" or "dengue". By default COVID-19 is assumed."""
    generation_days: MeanAndSd | None = None
    """The mean and standard deviation of the days from one infection to the next."""
    delay_days: MeanAndSd | None = None
    """The mean and standard deviation of the days from infection to the date of the count."""
    believe_zeros: bool = False
    """Take every zero for a day with no cases. By default, zeros among many cases are taken for
    days with no report."""

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.pathogen is not None and self.pathogen not in pathogens.PATHOGENS:
            raise ValueError(unknown("pathogen", self.pathogen, pathogens.PATHOGENS))
        for key, least, (mean, sd) in zip(
            ("generation_days", "delay_days"), (1, 0), self.days, strict=True
        ):
            if not (least <= mean <= _LONGEST_MEAN_DAYS and 0 <= sd <= 1.5 * mean):
                raise ValueError(
                    f"{key} is {mean:g},{sd:g}. Give a mean of {least} to {_LONGEST_MEAN_DAYS} "
                    "days, then a standard deviation of 0 to 1.5 times the mean"
                )
        return self

    @property
    def days(self) -> tuple[pathogens.Days, pathogens.Days]:
        """The generation time and the delay: those given, or else the pathogen's."""
        pathogen = pathogens.PATHOGENS[self.pathogen or DEFAULT_PATHOGEN]
        generation = self.generation_days or pathogen.generation_days
        delay = self.delay_days or pathogen.delay_days
        return (generation[0], generation[1]), (delay[0], delay[1])

    @property
    def timing(self) -> Timing:
        """Both as probabilities by whole days."""
        return timing_of(*self.days)


class Rolling(Section):
    """The rolling method."""

    window_days: Annotated[Days, Field(ge=1)] = 14
    """The days behind each estimate."""
    smoothing_days: Annotated[Days, Field(ge=1)] = 7
    """Cases are first averaged over this many days, to remove the pattern of the week."""
    centre: bool = False
    """Date each estimate at the centre of the days behind it, rather than at the last."""
    world_regions: bool = False
    """Also estimate the paper's regions of the world, from the countries in the data. The renewal
    fit does so too."""

    @property
    def days_late(self) -> float:
        """From the centre of the days behind an estimate to the last of them."""
        return (self.window_days + self.smoothing_days - 2) / 2


class Panel(Section):
    """A table of regressions, with a column for each combination of the three lists."""

    covariates: list[str] | None = None
    """Columns of the table `covariates`. By default all."""
    places: Annotated[list[str], Field(min_length=1)] | None = None
    """By default all."""
    start: Day | None = None
    """The first day. A place joins at its own `start`, or the day after passing `start_cases`."""
    end: Day | None = None
    """The last day."""
    start_cases: Annotated[Number, Field(ge=0)] = 100.0
    """See `start`."""
    effects: Annotated[list[Literal["pooled", "fixed"]], _LISTED] = Field(["pooled"], min_length=1)
    """"pooled" for one R0, "fixed" for one per place."""
    lag_days: Annotated[list[Days], _LISTED] = Field([10], min_length=1)
    """Days from a change in a covariate to its effect on transmission."""
    infections_per_case: Annotated[list[AtLeastOne], _LISTED, Field(min_length=1)] | None = None
    """By default `disease.infections_per_case`."""
    threshold: Literal["search", "none"] | Annotated[Number, Field(ge=0)] = "search"
    """Daily cases per 100,000 above which people take care: a number, "search" or "none"."""
    threshold_grid: list[Annotated[Number, Field(ge=0)]] = Field([0.01, 1.0, 0.01])
    """The search's first value, last value and step."""
    driscoll_kraay: Literal["summed", "averaged"] = "summed"
    """With fixed effects, each day's score is "summed" over the places present, as is usual, or
    "averaged", which weighs days with few places more and comes near the paper's errors."""
    repair: bool = False
    """Use the repaired cases. By default falling totals stay as reported, as in the paper."""
    summary_split: Day | None = None
    """Summarise the regressors separately before and from this day."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        in_order(self.start, self.end)
        grid = self.threshold_grid
        if len(grid) != 3 or not 0 < grid[2] <= grid[1] - grid[0] <= 10_000 * grid[2]:
            raise ValueError("threshold_grid must be [first, last, step], with 1 to 10,000 steps")
        return self


class Settings(Scenario):
    """Reproduction numbers from cases, and what moved them."""

    method: Literal["rolling", "renewal"] = "rolling"
    """How reproduction numbers are estimated: by the paper's "rolling" window, or by the "renewal"
    fit, which is far more accurate and is what `epinomics rt` uses. Panels follow the paper."""
    cases: Cases = Cases()
    disease: Disease = Disease()
    rolling: Rolling = Rolling()
    renewal: Renewal = Renewal()
    panels: dict[str, Panel] = Field(default_factory=dict)
    """Named tables of regressions of the transmission rate on the table `covariates`."""

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        other = "renewal" if self.method == "rolling" else "rolling"
        changed = getattr(self, other).model_dump(exclude_defaults=True, exclude={"world_regions"})
        if changed:
            raise ValueError(
                f"{other}.{next(iter(changed))} belongs to the {other} method, but method is "
                f'"{self.method}". Set method = "{other}", or remove that key'
            )
        return self
