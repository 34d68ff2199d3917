"""The figures that the manual and the README state."""

from importlib.resources import files

import pandas as pd

import epinomics
from epinomics.models.transmission.terms import INTERCEPT, THRESHOLD
from tests.helpers.scores import EIGHT_COUNTRIES, estimated, forecast_scores, in_real_time, scores
from tests.helpers.trust import assert_tied
from tests.oracles.seir import epidemic

NOT_COEFFICIENTS = r"\.se_|threshold$|observations|r_squared"


def gap_at_searched_thresholds():
    with (files("epinomics.models.transmission") / "published.csv").open() as file:
        printed = pd.read_csv(file, dtype={"table": str})
    printed = printed[~printed["item"].str.contains(NOT_COEFFICIENTS)]
    tables = epinomics.run("transmission").tables
    ours = tables["coefficients"].merge(tables["fits"])
    terms = ours["term"].replace({INTERCEPT: "r0", THRESHOLD: "threshold_effect"})
    ours["item"] = (terms + "_" + ours["place"]).str.removesuffix("_")
    both = printed.assign(panel="table-" + printed["table"].str.lower()).merge(ours)
    assert len(both) == len(printed)
    return (both["estimate"] - both["printed"]).abs().max(), len(tables["fits"])


def test_every_figure_is_computed(real_data):
    epidemics = [epidemic(seed) for seed in range(40)]
    renewal, latest = scores(estimated(epidemics)), scores(in_real_time(epidemics)[0])
    rolling = scores(estimated([e.assign(population=1e9) for e in epidemics], method="rolling"))
    _, (forecast, growth, _), covered = next(forecast_scores(*EIGHT_COUNTRIES))
    figures = epinomics.replicate("transmission")
    coefficients = figures[~figures["id"].str.contains(NOT_COEFFICIENTS)]
    printed = (coefficients["ours"] - coefficients["published"]).abs().max()
    searched, regressions = gap_at_searched_thresholds()
    assert printed <= 0.05

    def stated(score):
        return [score["error"], 1, score["always_one"], 95, 100 * score["covered"]]

    assert_tied(
        "transmission",
        {
            "Reproduction numbers by the renewal": [*stated(renewal), latest["error"]],
            "Its forecast": [forecast, growth, 95, 100 * covered],
            "Reproduction numbers by the paper's": stated(rolling),
            "What moved": [printed, searched],
            "`epinomics rt` misses": stated(renewal)[:3],
            "`transmission` matches": [regressions, printed],
        },
    )
