"""Estimates of R beside the truth."""

import numpy as np
import pandas as pd

import epinomics
from epinomics.datasets.publishers import johns_hopkins
from tests.oracles.seir import TIMING

EIGHT_COUNTRIES = (["DEU", "ITA", "GBR", "AUT", "POL", "JPN", "USA", "PRT"], 640, 17)


def weekly(table):
    """As totals, dated by each week's last day."""
    return table.assign(new_cases=table["new_cases"].rolling(7).sum())[6::7]


def with_holes(table, share=0.2):
    """With a share of its days missing at random."""
    rng = np.random.default_rng(int(table["new_cases"].sum()))
    return table[rng.random(len(table)) > share]


def estimated(epidemics, reported=lambda table: table, **options):
    """The table `rt` for some epidemics, with the true `r`. `reported` makes what a user has."""
    cases = [reported(table).assign(place=str(n)) for n, table in enumerate(epidemics)]
    truth = pd.concat(table.assign(place=str(n)) for n, table in enumerate(epidemics))
    result = epinomics.rt(pd.concat(cases).drop(columns="r"), **(options or TIMING))
    return result.tables["rt"].merge(truth[["date", "place", "r"]])


def scores(rows):
    """Root mean squared errors, and the share covered, over the rows that have an estimate."""
    rows = rows.dropna(subset="reproduction_number")
    return {
        "error": np.sqrt(np.mean((rows["reproduction_number"] - rows["r"]) ** 2)),
        "always_one": np.sqrt(np.mean((1 - rows["r"]) ** 2)),
        "covered": rows["r"].between(rows["lower"], rows["upper"]).mean(),
    }


def in_real_time(epidemics):
    """The estimates from five random cuts of each: on the latest day quoted, and on the last."""
    cuts = np.random.default_rng(0).integers(42, 240, (len(epidemics), 5))
    live = estimated([t[:days] for t, own in zip(epidemics, cuts, strict=True) for days in own])
    return [rows.groupby("place").tail(1) for rows in (live[~live["provisional"]], live)]


def forecast_scores(countries, last_day, every):
    """From the last 120 days, every so many days, wherever four weeks each have 50 cases.

    For each week ahead: the number of forecasts; the errors of ours, of last week's growth and of
    last week again; and the share covered.
    """
    new = johns_hopkins.cumulative(johns_hopkins.CASES).diff().clip(lower=0)["2020-03-01":]
    pasts, weeks, dates = [], [], pd.date_range("2031-01-06", periods=120, unit="s")
    for country in countries or new.columns:
        for day in range(150, last_day, every):
            around = new[country].iloc[day - 14 : day + 14].to_numpy().reshape(4, 7).sum(axis=1)
            if around.min() >= 50:
                cases = new[country].iloc[day - 120 : day].to_numpy()
                pasts.append(
                    pd.DataFrame({"date": dates, "place": f"{len(pasts):05}", "new_cases": cases})
                )
                weeks.append(around)
    forecast = epinomics.rt(pd.concat(pasts)).tables["weekly_forecast"]
    for ahead in (1, 2):
        rows = forecast.groupby("place").nth(ahead - 1)
        before, last, *later = np.array(weeks)[rows["place"].astype(int)].T
        truth = later[ahead - 1]
        rivals = (rows["cases"], last * (last / before) ** ahead, last)
        errors = [np.abs(np.log(guess / truth)).mean() for guess in rivals]
        covered = np.mean((rows["lower"] <= truth) & (truth <= rows["upper"]))
        yield len(rows), errors, covered
