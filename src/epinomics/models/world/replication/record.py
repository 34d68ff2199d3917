"""`world` and the paper's version against what happened, each beside a baseline with no model."""

from collections.abc import Iterator
from typing import cast

import numpy as np
import pandas as pd

from epinomics.models.world.calibration.deaths import trade_contacts
from epinomics.models.world.calibration.joint import fit_jointly
from epinomics.models.world.context import check
from epinomics.models.world.observations import read_observations
from epinomics.models.world.settings import Settings
from epinomics.scenario.outputs import Output
from epinomics.scenario.replication import Figure, Workbench
from epinomics.support.arrays import Floats
from epinomics.support.messages import warnings_to
from epinomics.support.threads import one_thread
from epinomics.tables.schema import Tables

CUTOFFS, WEEKS_AHEAD = pd.date_range("2020-06-28", periods=9, freq="56D"), np.array([4, 8, 12])


def against_the_record(bench: Workbench, paper: Output) -> Iterator[Figure]:
    """GDP in the countries held out, deaths in sample, and deaths ahead."""
    alone: dict[str, object] = {
        "policies": {"actual": {}},
        "sensitivity": None,
        "containment.other_effectiveness": [],
    }
    ours = bench.run("world", alone)
    gdp = ours.summary["gdp"]
    for name, what, value in (
        ("paper", "world-paper, all countries", paper.summary["gdp"]["rmse"]),
        ("fitted", "world, the countries fitted", gdp["rmse_fitted"]),
        ("held_out", "world, the countries held out (not a blind test)", gdp["rmse_held_out"]),
        ("plain_mean", "each quarter's mean, the countries held out", gdp["rmse_of_plain_mean"]),
    ):
        yield Figure(f"record.gdp_rmse_{name}", f"Error in GDP, points: {what}", None, value)
    # The whole model's deaths, not those of the fit alone.
    both = ours.tables["fit"].merge(ours.tables["daily"], on=["place", "date"]).dropna(subset="r0")
    by_place = both.groupby("place")["observed_deaths"]
    line = by_place.transform("last") * (by_place.cumcount() + 1) / by_place.transform("size")
    for name, what, deaths in (
        ("", "world, in sample", both["cumulative_deaths"]),
        ("_straight_line", "a straight line to each country's total", line),
    ):
        squares = ((deaths - both["observed_deaths"]) ** 2).groupby(both["place"]).mean()
        nrmsd = (squares**0.5 / by_place.mean()).mean()
        yield Figure(f"record.deaths_nrmsd{name}", f"Error over mean deaths: {what}", None, nrmsd)
    errors = errors_ahead(cast(Settings, ours.settings), bench.dataset("world-covid"))
    for weeks, pair in zip(WEEKS_AHEAD, errors.T, strict=True):
        kinds = {"": "world", "_persistence": "the last week's again"}
        for (name, what), error in zip(kinds.items(), pair, strict=True):
            what = f"Error in log deaths {weeks} weeks ahead: {what}"
            yield Figure(f"record.deaths_ahead_{weeks}w{name}", what, None, error)


@one_thread()
def errors_ahead(settings: Settings, tables: Tables) -> Floats:
    """The mean absolute error in log(1 + a week's deaths per million): the model's, persistence's.

    At each cutoff everything is fitted again to the deaths known by then. Later stringency,
    vaccination and variants are as observed. Shape (2, WEEKS_AHEAD).
    """
    with warnings_to(lambda _: None):  # The scenario's own run has given them.
        context = check(settings, tables)
        record, contacts = context.observations, trade_contacts(context.structure.economy)
        reported, daily, errors = (record.deaths / record.population).T, tables["daily"], []

        def week(deaths: Floats, ends: np.ndarray) -> Floats:
            return np.asarray(np.log1p(1e6 * (deaths[:, ends] - deaths[:, ends - 7]).clip(min=0)))

        for cutoff in CUTOFFS:
            so_far = daily["cumulative_deaths"].where(daily["date"] <= cutoff)
            known = tables | {
                "daily": daily.assign(cumulative_deaths=so_far),
                "excess_deaths": tables["excess_deaths"].query("date <= @cutoff"),
            }
            fit, _ = fit_jointly(settings, read_observations(settings, known), contacts)
            now = np.array([record.position(cutoff.date())])
            later = now + 7 * WEEKS_AHEAD
            guesses = week(fit.deaths, later), week(reported, now)
            errors.append([np.abs(guess - week(reported, later)).mean(axis=0) for guess in guesses])
    return np.asarray(np.mean(errors, axis=0))
