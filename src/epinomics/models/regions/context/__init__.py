"""A scenario's settings and tables, checked against each other. Nothing is solved yet."""

from dataclasses import dataclass

import pandas as pd

from epinomics.epidemic.sirdc import exposure_matrix
from epinomics.models.regions.context.base_year import BaseYear, read_base_year
from epinomics.models.regions.context.gdp import EUROPES_SHARE, RecordedGdp, read_gdp
from epinomics.models.regions.observations import Observations, read_observations
from epinomics.models.regions.observations.places import Places, read_places
from epinomics.models.regions.settings import Settings, Timeline
from epinomics.support.arrays import Floats
from epinomics.tables.schema import Tables


@dataclass(frozen=True)
class Context:
    """All that policies share. `settings` has the defaults that the data decide.

    Where there is `gdp`, the calibration replaces `closed_share` by the one that fits it.
    """

    settings: Settings
    places: Places
    base_year: BaseYear
    observations: Observations
    gdp: RecordedGdp | None
    closed_share: float

    def exposure(self, contact_weights: Floats) -> Floats:
        """Eq. 46's exposure at these weights of eq. 47. Shape (source, place)."""
        work_share = self.settings.disease.work_share
        return exposure_matrix(contact_weights, self.base_year.on_site, work_share)


def read_context(settings: Settings, tables: Tables) -> Context:
    """Check the tables, and fill in the timeline and the baseline."""
    places, tables = read_places(tables)
    observations = read_observations(settings, places, tables)
    base_year = read_base_year(settings, places, tables)
    gdp, share = None, settings.restrictions.closed_share
    if share == "fitted":
        gdp, share = read_gdp(places, base_year, observations, tables), EUROPES_SHARE
    settings = resolved(settings, observations.days)
    return Context(settings, places, base_year, observations, gdp, share)


def resolved(settings: Settings, days: pd.DatetimeIndex) -> Settings:
    """The settings with these days as their timeline, and with their baseline named."""
    timeline = Timeline(start=days[0].date(), end=days[-1].date())
    return settings.model_copy(update={"timeline": timeline, "baseline": settings.baseline_name})
