"""A scenario and its tables, checked against each other."""

from dataclasses import dataclass

import numpy as np

from epinomics.models.sectors.observations import Observations, read_observations
from epinomics.models.sectors.observations.population import Country, Population, read_population
from epinomics.models.sectors.settings import Settings, Timeline
from epinomics.tables.schema import Tables


@dataclass(frozen=True)
class Context:
    """All that is known before the fit. `settings` has its timeline and its policies' roles set."""

    settings: Settings
    population: Population
    observations: Observations
    annual_gdp: float | None = None
    currency: str | None = None

    @property
    def country(self) -> Country:
        """The population and the economy, as the weekly loop takes them."""
        return self.population.country


def read_context(settings: Settings, tables: Tables) -> Context:
    """Read the tables, and fill in the settings that they decide."""
    population = read_population(settings, tables)
    observations = read_observations(settings, population, tables)
    population.industries_named(settings.optimize.keep_open, "optimize.keep_open")
    first, last = observations.weeks[0], observations.weeks[-1] + np.timedelta64(6, "D")
    fit: dict[str, object] = {"policy": settings.policy_in_force}
    if settings.fit.shares == "cases":
        fit |= population.contacts._asdict()
    resolved = {
        "timeline": Timeline(start=first.date(), end=last.date()),
        "baseline": settings.baseline_name,
        "fit": settings.fit.model_copy(update=fit),
    }
    money = tables["country"].iloc[0].to_dict() if "country" in tables else {}
    return Context(
        settings.model_copy(update=resolved),
        population,
        observations,
        money.get("annual_gdp"),
        money.get("currency"),
    )
