"""The fit to GDP, beside an answer that needs no model."""

from typing import Any

import numpy as np
import pandas as pd

from epinomics.models.regions.calibration import Calibration
from epinomics.support.arrays import ratio
from epinomics.tables.labels import to_table


def gdp_fit(calibration: Calibration) -> tuple[dict[str, Any], pd.DataFrame] | None:
    """The summary's `gdp` and the table of that name, if the share closed was fitted."""
    gdp, fit = calibration.context.gdp, calibration.share_fit
    if gdp is None or fit is None:
        return None
    lost = 100 - 100 * calibration.actual.daily.real_income
    seen, known = gdp.losses.fillna(0).to_numpy(), gdp.losses.notna().to_numpy()
    others = (values.sum(axis=1, keepdims=True) - values for values in (seen, 1.0 * known))
    table = to_table(
        {"quarter": pd.PeriodIndex(gdp.losses.index).to_timestamp(), "place": gdp.losses.columns},
        observed_loss_pct=gdp.losses.to_numpy(),
        model_loss_pct=gdp.by_quarter(lost),
        held_out_loss_pct=fit.held_out,
        plain_mean_loss_pct=ratio(next(others), next(others), np.nan),
    ).dropna(subset="observed_loss_pct")

    def rmse(rows: pd.DataFrame, kind: str) -> float:
        return float(((rows[f"{kind}_loss_pct"] - rows["observed_loss_pct"]) ** 2).mean() ** 0.5)

    compared = table.dropna()
    income = gdp.income * np.isfinite(gdp.over_timeline)
    total = income.sum() or np.nan
    summary = {
        "places": table["place"].nunique(),
        "rmse": rmse(table, "model"),
        "rmse_held_out": rmse(compared, "held_out"),
        "rmse_of_plain_mean": rmse(compared, "plain_mean"),
        "observed_loss_pct": np.nan_to_num(gdp.over_timeline) @ income.sum(axis=0) / total,
        "model_loss_pct": lost.mean(axis=0) @ income.sum(axis=1) / total,
    }
    return summary, table.reset_index(drop=True)
