"""The replay of 2020, scored beside baselines with no model.

The 49 countries with accounts and quarterly GDP are sorted by code. The constants were fitted on
the first, third and so on, and the other 24 are held out. Each country follows its own stringency,
and only the size of its seed is fitted, to its deaths three weeks after their onset.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares

from epinomics.datasets.download import fetch_all
from epinomics.datasets.publishers import johns_hopkins, oecd, oxford
from epinomics.economy.trend import gaps_from_trend
from epinomics.models.outbreak import dynamics
from epinomics.models.outbreak import equations as eq
from epinomics.models.outbreak.calibration import calibrate
from epinomics.models.outbreak.context import Context, read_context
from epinomics.models.outbreak.datasets import country_tables, files_of
from epinomics.models.outbreak.inputs import TABLES
from epinomics.models.outbreak.policies import with_rule
from epinomics.models.outbreak.settings import Settings
from epinomics.models.outbreak.settings.policy import Rule
from epinomics.models.outbreak.simulation import Response, respond
from epinomics.scenario.replication import Figure
from epinomics.support.arrays import Floats
from epinomics.support.messages import progress, warnings_to
from epinomics.tables.checking import read_table

_DAYS = pd.date_range("2020-01-01", "2020-12-31")
_APRIL, _MAY, _JULY = 91, 121, 182
# Assumed for every country and industry, by quarter.
_EXPORTS = np.array([1, 0.80, 0.91, 0.96])[_DAYS.quarter - 1]
_SEEDED_BEFORE, _SEEN_AFTER = 35, 21  # Days, around the onset of deaths.
_EUROPE = """AUT BEL BGR CHE CZE DEU DNK ESP EST FIN FRA GBR GRC HRV HUN IRL ISL ITA LTU LUX LVA NLD
NOR POL PRT ROU SVK SVN SWE"""
_KEPT_OUT = ("AUS", "NZL", "THA")
_SETTINGS = {
    "model": "outbreak",
    "data": "2020",
    "timeline": {"start": date(2020, 1, 1), "days": len(_DAYS)},
    "disease": {"pathogen": "covid"},
    "vaccines": {"daily_share": 0},
    "policies": {"actual": {}},
}


@dataclass(frozen=True)
class Record:
    """A country's 2020. `levers` has shape (day, lever), and `deaths` are cumulative and a head."""

    code: str
    context: Context
    levers: Floats
    deaths: Floats
    onset: int
    second_quarter: float  # GDP against its trend, in percent.

    @property
    def seen(self) -> int:
        """The last day whose deaths the fit of the seed sees."""
        return self.onset + _SEEN_AFTER


def read_records(codes: list[str]) -> list[Record]:
    """The level is stringency over 80. Schools shut from 30 to 50, and tests start in July."""
    settings = Settings.model_validate(_SETTINGS)
    stringency = oxford.indicator(oxford.STRINGENCY).reindex(_DAYS) / 100
    national, provincial = (
        johns_hopkins.cumulative(johns_hopkins.DEATHS, provinces).reindex(_DAYS, fill_value=0)
        for provinces in (False, True)
    )
    growth, records = oecd.quarterly_growth(), []
    for code in codes:
        with warnings_to(lambda _: None):  # Those of rounding in the accounts, 49 times.
            given = country_tables(code, 2020)
            context = read_context(settings, {s.name: read_table(given[s.name], s) for s in TABLES})
        levers = np.zeros((len(_DAYS), eq.CLOSED + len(context.industries)))
        levers[:, eq.LEVEL] = stringency[code] / 0.8
        levers[:, eq.SCHOOLS] = ((stringency[code] - 0.3) / 0.2).clip(0, 1)
        levers[_JULY:, eq.TESTING] = 1
        deaths = (national if code in national else provincial)[code].to_numpy()
        onset = int(np.argmax(deaths >= max(10, 0.5e-6 * context.people)))
        own = growth[growth["place"] == code]
        gap = gaps_from_trend(own, _DAYS[0])[0].iloc[1] if len(own) else np.nan
        records.append(Record(code, context, levers, deaths / context.people, onset, gap))
    return records


def replay(record: Record, days: int = len(_DAYS), **containment: float) -> Response:
    """The first `days` of 2020, perhaps with other constants."""
    settings = record.context.settings
    changed = {"containment": settings.containment.model_copy(update=containment)}
    calibration = calibrate(settings.model_copy(update=changed), record.context)
    plan = with_rule(record.levers, Rule(), record.context.industries, "replay")
    early, seed_day = (
        plan._replace(dated=plan.dated[: record.seen + 1]),
        record.onset - _SEEDED_BEFORE,
    )

    def seeded(log_seed: float) -> dynamics.Outbreak:
        return calibration.outbreak._replace(
            seed=float(np.exp(log_seed)), seed_day=max(seed_day, 0)
        )

    def excess(log_seed: float) -> float:
        deaths = dynamics.run(seeded(log_seed), early, False).daily[dynamics.DEATHS].sum()
        return float(np.log(deaths / record.deaths[record.seen]))

    least, most = np.log([1e-10, 0.05])  # Imports alone may be too many.
    fitted = seeded(least if excess(least) > 0 else brentq(excess, least, most, xtol=1e-7))
    plan = plan._replace(dated=plan.dated[:days])
    return respond(replace(calibration, outbreak=fitted), plan, True, _EXPORTS[:days])


def _second_quarter(response: Response) -> float:
    return float(response.gdp_change_pct[_APRIL:_JULY].mean())


def replay_table(records: list[Record]) -> pd.DataFrame:
    """A row per country, with deaths a head. Baselines are fitted to the same half as constants."""
    rows = []
    for record in records:
        response = replay(record)
        daily = response.trajectory.daily
        rows.append(
            {
                "seen": record.deaths[record.seen],
                "deaths": record.deaths[_JULY - 1],
                "deaths.model": daily[dynamics.DEATHS, :_JULY].sum(),
                "later_deaths": record.deaths[-1] - record.deaths[_JULY - 1],
                "later_deaths.model": daily[dynamics.DEATHS, _JULY:].sum(),
                "gdp": record.second_quarter,
                "gdp.model": _second_quarter(response),
                "level": record.levers[_APRIL:_JULY, eq.LEVEL].mean(),
                "april_r": daily[dynamics.R, _APRIL:_MAY].mean(),
            }
        )
    table = pd.DataFrame(rows, [record.code for record in records])
    fitted = table.iloc[::2]
    table["deaths.median_country"] = fitted["deaths"].median()
    multiple = np.exp(np.log(fitted["deaths"] / fitted["seen"]).median())
    table["deaths.multiple_of_seen"] = table["seen"] * multiple
    table["later_deaths.median_country"] = fitted["later_deaths"].median()
    table["gdp.mean"] = fitted["gdp"].mean()
    line = np.polyfit(fitted["level"], fitted["gdp"], 1)
    return table.assign(**{"gdp.line_on_stringency": np.polyval(line, table["level"])})


def replayed_countries() -> list[str]:
    """Those with accounts and quarterly GDP. Every second one is held out."""
    growth = oecd.quarterly_growth()
    return sorted(set(oecd.ECONOMIES) & set(growth["place"][growth["quarter"] == _DAYS[_APRIL]]))


def replicate() -> list[Figure]:
    """Every figure, computed now. No paper has published any."""
    shared = (oecd.GDP, oxford.STRINGENCY, oxford.INTERNATIONAL_TRAVEL, johns_hopkins.DEATHS)
    fetch_all([*shared, johns_hopkins.LOOKUP])
    codes = replayed_countries()
    fetch_all(dict.fromkeys(file for code in (*codes, *_KEPT_OUT) for file in files_of(code)))
    with progress("Replaying 2020", None):
        records = read_records(codes)
        return [*_scores(replay_table(records)), *_refits(records[::2]), *_elimination()]


def _scores(table: pd.DataFrame) -> Iterator[Figure]:
    held_out = table.iloc[1::2]
    scored = {
        "deaths": "Deaths to June 2020, mean absolute log error",
        "later_deaths": "Deaths from July to December, the same",
        "gdp": "GDP in the second quarter, root mean squared error in points",
    }
    sources = {
        "model": "the model, which compares responses and does not forecast",
        "median_country": "no model, the median country",
        "multiple_of_seen": "no model, deaths already seen times a constant",
        "mean": "no model, the mean country",
        "line_on_stringency": "no model, a line on stringency",
    }
    for outcome, what in scored.items():
        for source, words in sources.items():
            if (column := f"{outcome}.{source}") in table:
                ours, seen = held_out[column], held_out[outcome]
                error = (
                    np.sqrt(((ours - seen) ** 2).mean())
                    if outcome == "gdp"
                    else np.abs(np.log(ours / seen)).mean()
                )
                yield Figure(f"replay.{column}", f"Held out. {what}: {words}", None, error)
    europe = held_out["april_r"][held_out.index.isin(_EUROPE.split())]
    what = f"R in April 2020, the median of {len(europe)} held-out European countries"
    yield Figure("replay.april_r", what, None, europe.median())


def _refits(records: list[Record]) -> Iterator[Figure]:
    """The three constants that the first half of 2020 decides, from the fitted countries."""

    def gdp_errors(values: Floats) -> list[float]:
        runs = ((replay(record, _JULY, closure=values[0]), record) for record in records)
        return [_second_quarter(response) - record.second_quarter for response, record in runs]

    def death_errors(values: Floats) -> Floats:
        errors = []
        for record in records:
            response = replay(record, _JULY, distancing=values[0], income_power=values[1])
            ends = np.arange(_JULY - 1, record.seen - 1, -14)[::-1]
            ours = np.diff(response.trajectory.daily[dynamics.DEATHS].cumsum()[ends])
            floor = 3 / record.context.people + 0.02e-6
            errors.append(np.log((ours + floor) / (np.diff(record.deaths[ends]).clip(0) + floor)))
        return np.concatenate(errors)

    closure = least_squares(gdp_errors, [0.5], diff_step=[1e-3], xtol=1e-3).x
    distancing = least_squares(
        death_errors, [1, 0.3], loss="soft_l1", diff_step=[1e-3] * 2, xtol=1e-3
    ).x
    defaults = records[0].context.settings.containment
    for key, value in zip(
        ("closure", "distancing", "income_power"), [*closure, *distancing], strict=True
    ):
        what = f"containment.{key}, fitted again. Its default is {getattr(defaults, key):g}"
        yield Figure(f"refit.{key}", what, None, value)


def _elimination() -> Iterator[Figure]:
    """Tracing from the start, and borders closed when Oxford records a ban on all arrivals."""
    travel = oxford.indicator(oxford.INTERNATIONAL_TRAVEL).reindex(_DAYS)

    def deaths(record: Record, keeping_out: bool) -> float:
        levers = record.levers.copy()
        if keeping_out:
            levers[:, [eq.TESTING, eq.TRACING]] = 1
            levers[:, eq.BORDERS] = travel[record.code] == 4
        daily = replay(replace(record, levers=levers)).trajectory.daily
        return float(record.context.people * daily[dynamics.DEATHS].sum())

    for record in read_records(list(_KEPT_OUT)):
        name, recorded = record.context.name, record.context.people * record.deaths[-1]
        for label, keeping_out in (("without", False), ("with", True)):
            what = f"{name}: deaths in 2020 {label} tracing and borders. It had {recorded:,.0f}"
            figure = f"elimination.{record.code.lower()}.{label}"
            yield Figure(figure, what, None, deaths(record, keeping_out))
