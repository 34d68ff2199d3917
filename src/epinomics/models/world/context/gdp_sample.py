"""Which places' GDP the fit of the pass-through may see, and whether that is enough."""

import pandas as pd

from epinomics.models.world.observations import Observations
from epinomics.models.world.settings.epidemic import Containment
from epinomics.support.messages import warn

_LEAST_QUARTERS, _LEAST_VALUES = 4, 8


def gdp_sample(settings: Containment, observations: Observations) -> pd.DataFrame:
    """The GDP that a fit may see: that of the first, third and so on of the places with any."""
    gdp = observations.gdp.iloc[:, :: 2 if settings.hold_out else 1]
    return gdp.loc[:, gdp.columns.isin(observations.places)]


def can_fit(settings: Containment, observations: Observations) -> bool:
    """Whether the pass-through is to be fitted. If that is wanted but cannot be, say so."""
    if settings.pass_through != "fitted":
        return False
    sample = gdp_sample(settings, observations)
    if observations.gdp.empty:
        reason = "There is no table 'gdp' for these places and dates"
    elif sample.count().max() < _LEAST_QUARTERS or sample.count().sum() < _LEAST_VALUES:
        reason = (
            f"A fit needs {_LEAST_VALUES} values of GDP, over {_LEAST_QUARTERS} quarters, in "
            "places that are not held out (see containment.hold_out)"
        )
    elif not observations.known_stringency.loc[observations.days, sample.columns].to_numpy().any():
        reason = "The places with GDP had no containment"
    else:
        return True
    warn(
        f"{reason}, so the cost of containment is the built-in pass-through, which was fitted to "
        '20 countries under COVID-19. Set containment.pass_through = "built-in" to accept that.'
    )
    return False
