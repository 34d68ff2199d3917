"""Draws become intervals, differences between policies, chances, drivers and bands."""

import math
import warnings as python_warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, Final

import numpy as np
import pandas as pd

from epinomics.estimation.sampling import main_effects
from epinomics.runs.batch.draws import Draws, in_words
from epinomics.runs.batch.job import Answer, Fitted, Task
from epinomics.runs.batch.tabulating import mishaps, outcome_table, varied_table
from epinomics.runs.batch.workers import Workers
from epinomics.runs.inputs import Inputs
from epinomics.scenario.headline import Curve
from epinomics.scenario.model import Run
from epinomics.scenario.outputs import Output
from epinomics.scenario.settings import Scenario
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.support.threads import one_thread
from epinomics.support.wording import count
from epinomics.tables.labels import Axes, to_table
from epinomics.tables.schema import Tables

# Bands use as many of the first draws as fit in this. Any such run of Sobol points is even too.
_CURVE_BYTES, _FEWEST_CURVES = 128e6, 16
# Each draw stands in the middle of its slice. NumPy's default would make 90% of 32 draws span 87%.
_QUANTILES: Final = "hazen"
_CRITERIA = ("total_cost_pct", "welfare_loss_pct", "deaths", "gdp_loss_pct", "income_loss_pct")


def with_uncertainty(
    run: Run, draws: Draws, inputs: Inputs, team: Workers, known: Collection[str]
) -> Output:
    """A run's output with the draws' tables added. The run's own warnings are `known`."""
    output, settings = run.output, run.output.settings
    job = replace(draws.job, tables=[inputs.tables])
    job.fitted = Fitted(job.fit_of(Task(-1, {})), run.calibration, [])
    central = job.model.headline(run.simulation)
    job.curves = central.curves
    room = _CURVE_BYTES / max(4 * sum(curve.values.size for curve in job.curves.values()), 1)
    with_curves = max(2 ** int(np.log2(max(room, 1))), _FEWEST_CURVES)
    tasks = [
        Task(n, changes, wants_curves=n < with_curves) for n, changes in enumerate(draws.changes)
    ]
    answers = team.answers(job, tasks, inputs.sources, "draw")
    varied = varied_table(tasks)
    varied.insert(0, "draw", np.arange(1, len(tasks) + 1))
    tables = mishaps(answers, varied, "draw", known)
    tables["draws"], labels, outcomes = outcome_table(answers, varied)
    rows, as_run = pd.DataFrame(central.labels), pd.DataFrame(central.outcomes, dtype=float)
    done = np.array([answer.number for answer in answers if not answer.error])
    index = pd.merge(pd.DataFrame({"draw": done + 1}), rows, how="cross")
    aligned = index.merge(tables["draws"], how="left")[outcomes].to_numpy(float)
    sample = _Sample(
        settings,
        baseline=output.summary.get("baseline"),
        rows=rows,
        outcomes=outcomes,
        central=as_run.reindex(columns=outcomes).to_numpy(),
        values=aligned.reshape(len(done), len(rows), len(outcomes)),
    )
    with one_thread(), python_warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        tables |= sample.tables(draws, done)  # An outcome that a row lacks is all NaN.
        bands, banded = _bands(job.curves, answers[:with_curves], sample.tails)
    ranges = settings.uncertainty.inputs
    summary: dict[str, Any] = {
        "draws": len(tasks),
        "failed": len(tables["failures"]),
        "draws_in_bands": banded,
        "interval": settings.uncertainty.interval,
        "labels": labels,
        "inputs": {
            key: {
                "range": in_words(ranges[key]),
                "source": ranges[key].source,
                "calibration": effect,
            }
            for key, effect in draws.calibration.items()
        },
        **{
            name: tables[name].to_dict("records")
            for name in ("intervals", "differences", "chances")
            if name in tables
        },
    }
    tables = output.tables | tables | bands
    return replace(output, summary=output.summary | {"uncertainty": summary}, tables=tables)


class _Sample:
    """`values` has shape (draw, row, outcome), and `central` is the scenario as written."""

    def __init__(
        self,
        settings: Scenario,
        *,
        baseline: str | None,
        rows: pd.DataFrame,
        outcomes: list[str],
        central: Floats,
        values: Floats,
    ) -> None:
        self.settings, self.rows, self.outcomes = settings, rows, outcomes
        self.baseline, self.central, self.values = baseline, central, values
        tail = (1 - settings.uncertainty.interval) / 2
        self.tails = (tail, 1 - tail)

    def tables(self, draws: Draws, done: np.ndarray) -> Tables:
        """`intervals` and `drivers`; and with several policies, `differences` and `chances`."""
        tables = {"intervals": self._intervals(self.central, self.values)}
        drivers = {"level": self.values}
        self._warn_if_thin(tables["intervals"])
        if "policy" in self.rows and len(self.rows) > 1:
            base = self.rows["policy"].tolist().index(self.baseline)
            differences = drivers["difference"] = self.values - self.values[:, [base]]
            lower = (differences < 0) & ~self._tied(self.values[:, [base]])
            chance = np.nanmean(np.where(np.isnan(differences), np.nan, lower), axis=0)
            table = self._intervals(
                self.central - self.central[base], differences, chance_lower=chance
            )
            others = table["policy"] != self.rows["policy"][base]
            tables["differences"] = table[others].reset_index(drop=True)
            # A draw in which some policy lacks the outcome has no best, and is left out.
            names = self.rows["policy"]
            rivals = names.isin(getattr(self.settings, "choices", names)).to_numpy()
            best = self._tied(self.values[:, rivals].min(axis=1, keepdims=True)) & rivals[:, None]
            chance = np.nanmean(best / best.sum(1, keepdims=True), axis=0)
            table = self._long(chance_best=np.where(rivals[:, None], chance, np.nan))
            table = table[table["outcome"].isin(_CRITERIA)].dropna()
            tables["chances"] = table.reset_index(drop=True)
        return tables | self._drivers(draws, done, drivers)

    def _warn_if_thin(self, intervals: pd.DataFrame) -> None:
        made, enough = len(self.values), math.ceil(round(1 / self.tails[0], 6))
        if made < enough:
            warn(
                f"With {count(made, 'draw')}, the ends of an interval are little more than the "
                f"extremes seen. Make at least {enough:,}."
            )
        for name, fewest in intervals.groupby("outcome", sort=False)["draws"].min().items():
            if fewest < made:
                warn(
                    f"In up to {made - fewest:,} of {count(made, 'draw')}, {name} has no value. "
                    "Its intervals cover the others: see the column 'draws' of intervals.csv."
                )

    def _tied(self, other: Floats) -> np.ndarray:
        """Within what the solvers can tell apart."""
        return np.isclose(self.values, other, rtol=1e-8, atol=1e-8)

    def _long(self, **columns: Floats) -> pd.DataFrame:
        """From arrays of shape (row, outcome)."""
        table = self.rows.merge(pd.DataFrame({"outcome": self.outcomes}), how="cross")
        table = table.assign(**{name: values.ravel() for name, values in columns.items()})
        return table[np.isfinite(self.values).any(axis=0).ravel()].reset_index(drop=True)

    def _intervals(self, central: Floats, values: Floats, **more: Floats) -> pd.DataFrame:
        shares = [self.tails[0], 0.5, self.tails[1]]
        low, median, high = np.nanquantile(values, shares, axis=0, method=_QUANTILES)
        mean, draws = np.nanmean(values, axis=0), np.isfinite(values).sum(axis=0)
        return self._long(
            as_run=central, mean=mean, low=low, median=median, high=high, draws=draws, **more
        )

    def _drivers(self, draws: Draws, done: np.ndarray, kinds: dict[str, Floats]) -> Tables:
        keys, ranges = list(draws.calibration), self.settings.uncertainty.inputs
        choices, parts = [len(ranges[key].values or ()) for key in keys], []
        for kind, values in kinds.items():
            whole = np.isfinite(values).all(axis=0)
            flat = np.where(whole, values, 0).reshape(len(values), -1)
            if (effects := main_effects(draws.points[done], choices, flat)) is None:
                warn("There are too few draws to rank the inputs. Make at least ten for each.")
                return {}
            shares, signs = (array.reshape(len(keys), *whole.shape) for array in effects)
            parts += [
                self._long(share=share, direction=sign).assign(of=kind, input=key)
                for key, share, sign in zip(keys, shares, signs, strict=True)
            ]
        table = pd.concat(parts, ignore_index=True).dropna(subset="share").reset_index(drop=True)
        return {"drivers": table[[*self.rows, "outcome", "of", "input", "share", "direction"]]}


def _bands(
    curves: dict[str, Curve], answers: Sequence[Answer], tails: tuple[float, float]
) -> tuple[Tables, int]:
    """The table `bands`, point by point, and the number of draws behind it."""
    done = [answer for answer in answers if not answer.error]
    if not curves or not done or not all(answer.curves for answer in done):
        if curves:
            warn("The draws differ in their dates or places, so the curves have no bands.")
        return {}, 0
    stack = np.stack([np.frombuffer(answer.curves, np.float32) for answer in done])
    ends = np.quantile(stack, tails, axis=0, overwrite_input=True, method=_QUANTILES).astype(float)
    parts, first = [], 0
    for name, curve in curves.items():
        low, high = ends[:, first : first + curve.values.size].reshape(2, 1, *curve.values.shape)
        axes: Axes = {
            "curve": [name],
            "policy": curve.policies,
            "place": curve.places,
            "date": curve.dates,
        }
        parts.append(to_table(axes, low=low, high=high))
        first += curve.values.size
    return {"bands": pd.concat(parts, ignore_index=True).dropna().reset_index(drop=True)}, len(done)
