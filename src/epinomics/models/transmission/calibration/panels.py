"""The threshold regressions of section 4, and what each factor contributed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epinomics.errors import InputError
from epinomics.estimation import panel as estimator
from epinomics.models.transmission.context.samples import Regression, Sample
from epinomics.models.transmission.settings import Panel
from epinomics.models.transmission.terms import INTERCEPT, THRESHOLD
from epinomics.support.messages import warn
from epinomics.support.wording import count
from epinomics.tables.schema import Tables

_FEW_DAYS = 30
_ALL = "All places"


def fit_panels(regressions: list[Regression], origin: np.datetime64) -> Tables:
    """`fits`, `coefficients` and `threshold_profile`; and for first columns, two tables more."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for regression in regressions:
        try:
            tables = _fit(regression, origin)
        except InputError as error:
            raise InputError(f"panels.{regression.about['panel']}: {error}") from None
        for name, table in tables.items():
            parts.setdefault(name, []).append(table)
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def _fit(regression: Regression, origin: np.datetime64) -> Tables:
    about, panel, sample = regression.about, regression.panel, regression.sample
    key, fixed = {name: about[name] for name in ("panel", "column")}, about["effects"] == "fixed"
    data = estimator.Panel(sample.y, sample.x, sample.covariates, sample.unit, sample.day, fixed)
    tables, threshold = {}, np.nan if isinstance(panel.threshold, str) else panel.threshold
    if panel.threshold == "search":
        threshold, profile = _search(about["panel"], data, sample, panel)
        tables["threshold_profile"] = pd.DataFrame(key | profile)
    if panel.threshold != "none":
        x = np.column_stack([sample.x, sample.incidence > threshold])
        data = replace(data, x=x, names=[*sample.covariates, THRESHOLD])
    fit = estimator.regress(data, averaged=fixed and panel.driscoll_kraay == "averaged")
    dates = (origin + sample.day).astype("datetime64[s]")
    if (days := len(np.unique(sample.day))) < _FEW_DAYS:
        warn(
            f"panels.{about['panel']} spans {count(days, 'day')}, too few for its robust errors to "
            "be trusted."
        )
    owners = sample.places if fixed else [""]
    tables["fits"] = pd.DataFrame(
        about
        | {
            "observations": [len(sample.y)],
            "places": len(sample.places),
            "start": dates.min(),
            "end": dates.max(),
        }
        | {"threshold": threshold, "r_squared": fit.r_squared}
    )
    tables["coefficients"] = pd.DataFrame(
        key
        | {
            "term": [*data.names, *[INTERCEPT] * len(owners)],
            "place": [""] * len(data.names) + owners,
        }
        | {"estimate": fit.estimates}
        | {f"se_{kind}": fit.errors[kind] for kind in estimator.PANEL_ERRORS}
    )
    if about["column"] == 1:
        rows = pd.DataFrame(
            {"panel": about["panel"], "place": np.array(sample.places)[sample.unit], "date": dates}
        )
        slopes = len(data.names)
        shares = dict(zip(data.names, (data.x * fit.estimates[:slopes]).T, strict=True))
        shares[INTERCEPT] = fit.estimates[slopes:][data.effect]
        shares["Unexplained"] = fit.residuals
        tables["contributions"] = pd.concat(
            [rows.assign(factor=name, contribution=values) for name, values in shares.items()]
        )
        if slopes:
            tables["regressors"] = _summarise(rows, data, panel)
    return tables


def _search(
    name: str, data: estimator.Panel, sample: Sample, panel: Panel
) -> tuple[float, dict[str, Any]]:
    first, last, step = panel.threshold_grid
    grid = np.arange(first, last + step / 2, step).round(10)
    squares = estimator.threshold_profile(data, sample.incidence, grid)
    if np.isnan(squares).all():
        raise InputError(
            f"no threshold from {first:g} to {last:g} splits the rows, whose daily cases run from "
            f"{sample.incidence.min():.3g} to {sample.incidence.max():.3g} per 100,000. Change "
            'threshold_grid, or set threshold = "none".'
        )
    # Thresholds that split the rows alike tie, up to rounding. The lowest is taken.
    best = int(np.flatnonzero(squares <= np.nanmin(squares) * (1 + 1e-12))[0])
    if best in (0, len(grid) - 1):
        warn(
            f"panels.{name}: the best threshold, {grid[best]:g}, is at an end of threshold_grid. "
            "Widen it."
        )
    explained = 1 - squares / (sample.y.var() * len(sample.y))
    return float(grid[best]), {"threshold": grid, "r_squared": explained}


def _summarise(rows: pd.DataFrame, data: estimator.Panel, panel: Panel) -> pd.DataFrame:
    """Tables 3 and S4."""
    later = rows["date"] >= pd.Timestamp(panel.summary_split or rows["date"].min())
    periods = rows["date"].groupby(later).transform
    rows = rows.assign(start=periods("min"), end=periods("max"))
    long = pd.concat(
        [rows.assign(term=name, value=x) for name, x in zip(data.names, data.x.T, strict=True)]
    )
    both = pd.concat([long, long.assign(place=_ALL)])
    grouped = both.groupby(["panel", "start", "end", "place", "term"], sort=False)["value"]
    return grouped.agg(["mean", "std", "min", "max"]).reset_index()
