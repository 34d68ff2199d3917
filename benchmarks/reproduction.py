"""The renewal fit against a known R and against its peers, and its forecasts on real data.

The first suite is an independent script, `rt_suite.py`, which is not ours to commit. It is looked
for at EPINOMICS_RT_SUITE, or in a folder `checks` beside the public data.
"""

import os
import runpy
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from epyestim import bagging_r
from epyestim.estimate_r import estimate_r, gamma_quantiles

import epinomics
from benchmarks.common import Line, best_time
from epinomics.epidemic.renewal import timing_of
from epinomics.epidemic.repairs import repair
from epinomics.epidemic.reproduction import estimate
from epinomics.epidemic.screening import screen
from tests.helpers.scores import (
    EIGHT_COUNTRIES,
    estimated,
    forecast_scores,
    in_real_time,
    scores,
    weekly,
    with_holes,
)
from tests.oracles.seir import TIMING, epidemic

DATES = pd.date_range("2031-01-06", periods=240, unit="s")
GENERATION, DELAY = timing_of(*TIMING.values())
CUTS = (120, 153, 186, 219)
ESTIMATES = ["reproduction_number", "lower", "upper"]


def ours(series, **options):
    """Like each method here: for every series, R and its interval by day, of shape (3, day)."""
    tables = [cases.rename("new_cases").rename_axis("date").reset_index() for cases in series]
    table = pd.concat(table.assign(place=f"{n:03}") for n, table in enumerate(tables))
    rt = epinomics.rt(table.assign(population=1e9), **(options or TIMING)).tables["rt"]
    return [
        rows.set_index("date")[ESTIMATES].reindex(cases.index).to_numpy().T
        for (_, rows), cases in zip(rt.groupby("place"), series, strict=True)
    ]


def pipeline(cases, **options):
    with warnings.catch_warnings(action="ignore"):
        return bagging_r(cases, GENERATION, DELAY, 1, 5, 21, 3, **options)


def epyestim(series):
    """Its whole pipeline, on 10 resamples in place of 100, which scores the same."""
    np.random.seed(0)
    return [
        pipeline(cases, n_samples=10)[["Q0.5", "Q0.025", "Q0.975"]]
        .reindex(cases.index)
        .to_numpy()
        .T
        for cases in series
    ]


def cori(series):
    """On reports, with a window of 7 days."""
    posteriors = [estimate_r(cases, GENERATION, 1, 5, 7).reindex(cases.index) for cases in series]
    return [
        np.array(
            [
                gamma_quantiles(q, own["a_posterior"], own["b_posterior"])
                for q in (0.5, 0.025, 0.975)
            ]
        )
        for own in posteriors
    ]


def suite_lines(suite):
    epidemics = suite["suite"]()
    series = [pd.Series(own["cases"][: len(DATES)], DATES) for own in epidemics]
    methods = {
        "always 1": lambda series: [np.ones((3, len(cases))) for cases in series],
        "the rolling method": lambda series: ours(series, method="rolling"),
        "Cori": cori,
        "epyestim": epyestim,
    }
    score = suite["score"](epidemics, ours(series))
    yield Line("Renewal suite: error of R", score["rmse"], 0.08, "")
    yield Line("  lag", abs(score["lag"]), 1, "days")
    yield Line("  95% interval covers", 100 * score["cover"], 93, "%", at_least=True)
    yield Line("  95% interval covers", 100 * score["cover"], 98, "%")
    cut = [cases[:days] for cases in series for days in CUTS]
    truth = np.array([own["R"][days - 1] for own in epidemics for days in CUTS])
    _, lower, upper = np.array([estimates[:, -1] for estimates in ours(cut)]).T
    covered = np.mean((lower <= truth) & (truth <= upper))
    yield Line("  on the latest day", 100 * covered, 90, "%", at_least=True)
    for name, method in methods.items():
        peer = suite["score"](epidemics, method(series))
        yield f"  {name}: error {peer['rmse']:.3f}, lag {peer['lag']}, covers {peer['cover']:.0%}"


def speed_lines():
    tables = [epidemic(seed) for seed in range(10)]
    series = [table.set_index("date")["new_cases"] for table in tables]
    timing = timing_of(*TIMING.values())

    def fit(cases):
        totals = repair(cases.to_numpy(float), False, "scale", 0, routine_only=True)
        return estimate(screen(totals).reports, timing, len(cases))

    fast = best_time(lambda: [fit(cases) for cases in series], 5)[0] / len(series)
    slow = best_time(lambda: [pipeline(cases) for cases in series[:3]], 1)[0] / 3
    what = f"240 days: epyestim ({slow:.2f} s) over our fit ({1000 * fast:.1f} ms)"
    yield Line(what, slow / fast, 100, "x", at_least=True)
    whole = best_time(lambda: epinomics.rt(tables[0].drop(columns="r"), **TIMING), 5)[0]
    yield f"  a whole call of rt, with its tables: {1000 * whole:.0f} ms, {slow / whole:.0f} x"


def second_simulator_lines(count=40):
    def many(**options):
        return [epidemic(seed, **options) for seed in range(count)]

    usual = many()
    cases = {
        "300 cases a day": estimated(usual),
        "as weekly totals": estimated(usual, weekly),
        "a fifth of days missing": estimated(usual, with_holes),
        "20 cases a day": estimated(many(level=20)),
        "3 cases a day": estimated(many(level=3)),
        "outbreaks from zero": estimated(many(outbreak=True)),
    }
    cases["the latest day that is quoted"], cases["the last day"] = in_real_time(usual)
    for name, rows in cases.items():
        score = scores(rows)
        what = f"SEIR, {name}: error {score['error']:.3f} (always 1: {score['always_one']:.3f})"
        yield Line(what, 100 * score["covered"], 90, "% covered", at_least=True)


def forecast_lines(countries, last_day, every):
    scored = forecast_scores(countries, last_day, every)
    for ahead, (made, errors, covered) in enumerate(scored, 1):
        yield (
            f"{made} real forecasts of week {ahead}: mean absolute log error {errors[0]:.2f}; "
            f"last week's growth {errors[1]:.2f}; last week again {errors[2]:.2f}; "
            f"covers {covered:.0%}"
        )


def lines():
    beside = Path(os.environ.get("EPINOMICS_DATA", "")).resolve().parent / "checks" / "rt_suite.py"
    if (path := Path(os.environ.get("EPINOMICS_RT_SUITE", beside))).exists():
        yield from suite_lines(runpy.run_path(str(path)))
    else:
        yield "Renewal suite: skipped. Set EPINOMICS_RT_SUITE to the path of rt_suite.py."
    yield from speed_lines()
    yield from second_simulator_lines()
    yield from forecast_lines(*EIGHT_COUNTRIES)
    yield from forecast_lines(None, 1085, 68)
