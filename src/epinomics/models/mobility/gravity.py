"""The gravity equation of a network, and its tables."""

from typing import Any

import numpy as np
import pandas as pd

from epinomics.estimation.gravity import GravityFit, fit_gravity
from epinomics.models.mobility.network import Network
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

_SEPARATED = "with a zero flow that the fit could only approach (separation)"


def fit(network: Network, form: str) -> GravityFit:
    """Eq. 15, or the naive form. Every pair that is dropped is reported."""
    included, regressors = np.ones(network.flows.shape, dtype=bool), dict(network.regressors)
    for reason, mask in network.left_out.items():
        included &= ~mask
        warn(f"Dropped {count(int(mask.sum()), 'pair')} {reason}.")
    if form == "naive":
        size = np.log(network.population("census_population"))
        regressors |= {"log_origin_population": size[:, None], "log_destination_population": size}
    found = fit_gravity(network.flows, regressors, included, effects=form == "structural")
    labels = np.array(network.labels)
    if found.separated.any():
        sides = (("from", ~found.used.any(axis=1)), ("to", ~found.used.any(axis=0)))
        empty = [
            f" Nobody goes {side} {listing(labels[idle])}." for side, idle in sides if idle.any()
        ]
        pairs = np.argwhere(found.separated)
        examples = listing([" to ".join(labels[pair]) for pair in pairs[:3]])
        warn(
            f"Dropped {count(len(pairs), 'pair')} {_SEPARATED}, such as {examples}.{''.join(empty)}"
        )
    if lost := [repr(name) for name, value in found.coefficients.items() if np.isnan(value)]:
        warn(
            f"The coefficient of {listing(lost)} is not identified: on the pairs used it is "
            "constant, or a combination of the others."
        )
    effects = found.used.any(axis=0).sum() + found.used.any(axis=1).sum() - 1
    parameters = len(found.coefficients) - len(lost) + (effects if form == "structural" else 0)
    if found.used.sum() <= parameters:
        warn(
            f"The {form} fit has as many parameters as pairs, so it is exact and its standard "
            "errors mean nothing. Add places."
        )
    return found


def summary(network: Network, found: GravityFit) -> dict[str, Any]:
    """Coefficients and errors, and an account of every pair."""
    return {
        "coefficients": found.coefficients,
        "standard_errors": found.errors,
        "rows_read": network.rows_read,
        "rows_absent": network.absent,
        "rows_used": int(found.used.sum()),
        "rows_dropped": int((~found.used).sum()),
        "r_squared": _r_squared(network, found),
    }


def _r_squared(network: Network, found: GravityFit) -> float:
    observed, fitted = network.flows[found.used], found.fitted[found.used]
    return float(1 - np.mean((observed - fitted) ** 2) / (observed.var() or np.nan))


def tables(network: Network, fits: dict[str, GravityFit], pairs: bool) -> Tables:
    """`coefficients`, `by_distance`, `dropped` and `places`; and `flows` if `pairs` is set."""
    labels, found = network.labels, next(iter(fits.values()))
    whole = {form: (int(own.used.sum()), _r_squared(network, own)) for form, own in fits.items()}
    rows = [
        (form, name, value, own.errors[name], *whole[form])
        for form, own in fits.items()
        for name, value in own.coefficients.items()
    ]
    columns = ["form", "term", "estimate", "standard_error", "observations", "r_squared"]
    reasons = network.left_out | {_SEPARATED: found.separated}
    ends = pd.Series(labels, dtype=str).array
    dropped = [
        pd.DataFrame({"origin": ends.take(one), "destination": ends.take(other), "reason": reason})
        for reason, (one, other) in ((reason, np.nonzero(mask)) for reason, mask in reasons.items())
    ]
    places = network.places.reset_index(drop=True)
    names = places.get("name", places["place"])
    places = places.assign(name=names.mask(names == "", places["place"]))
    if next(iter(fits)) == "structural":
        places = places.assign(
            origin_effect=found.origin_effects,
            destination_effect=found.destination_effects,
            outward_resistance=_resistance(found.origin_effects, found.fitted.sum(axis=1)),
            inward_resistance=_resistance(found.destination_effects, found.fitted.sum(axis=0)),
        )
    results = {
        "coefficients": pd.DataFrame(rows, columns=columns),
        "by_distance": _by_distance(network, found),
        "dropped": pd.concat(dropped, ignore_index=True).astype(str),
        "places": places,
    }
    if pairs:
        fitted = np.where(found.used, found.fitted, np.nan)
        results["flows"] = to_table(
            {"origin": labels, "destination": labels}, flow=network.flows, fitted=fitted
        )
    return results


def _resistance(effects: Floats, totals: Floats) -> Floats:
    """Eq. 6 to the power theta, from the effects (Fally 2015), with a geometric mean of 1."""
    logs = effects - np.log(np.where(totals > 0, totals, np.nan))
    return np.asarray(np.exp(logs - np.nanmean(logs)))


def _by_distance(network: Network, found: GravityFit) -> pd.DataFrame:
    """Mean flows between different places, in bands of distance."""
    apart = found.used & ~np.eye(len(found.used), dtype=bool)
    log_distance = network.regressors["log_distance"][apart]
    band = ((log_distance - log_distance.min(initial=np.inf)) * 4).astype(np.int64)
    pairs = np.bincount(band)
    columns = {
        "distance_km": log_distance,
        "observed": network.flows[apart],
        "fitted": found.fitted[apart],
    }
    table = pd.DataFrame(
        {
            name: np.bincount(band, values)[pairs > 0] / pairs[pairs > 0]
            for name, values in columns.items()
        }
    )
    return table.assign(distance_km=np.exp(table["distance_km"]), pairs=pairs[pairs > 0])
