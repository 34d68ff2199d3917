"""A scenario for any country in 2020, guessed from its stringency, cases and deaths."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epinomics.datasets.publishers import oxford
from epinomics.tables.schema import Tables

# The year's last week, before vaccines and variants, which the model lacks.
_END = pd.Timestamp("2021-01-03")
_WEEK, _DAY = pd.Timedelta(days=7), pd.Timedelta(days=1)
# Oxford's index, from 0 to 100, at which there is a lockdown, and at which venues are limited.
_LOCKDOWN, _LIMITS = 70, 60
_VENUES = ["I", "R"]
_LONGEST_LOCKDOWN_WEEKS, _LONGER_WEEKS = 8, 4
# The timeline starts with the week that brings so many cases. The fit covers the weeks after it.
_FIRST_CASES, _FITTED_WEEKS = 30, 13
_MOST_DETECTED = 0.5
# The cap on active cases is so many of the worst week's: somewhat above the recorded peak.
_CAP_WEEKS = 1.5


def first_guess(code: str, tables: Tables) -> dict[str, Any]:
    """Dotted keys that turn Germany's scenario into this country's."""
    weekly = pd.Series(0.0, pd.date_range("2020-01-20", _END, freq="7D"))
    if "cases" in tables:
        totals = tables["cases"].set_index("date")["cumulative_cases"]
        weekly[:] = np.diff(totals.reindex(weekly.index + 6 * _DAY).cummax(), prepend=0)
    begun = weekly.index[: -2 * _FITTED_WEEKS][
        weekly.cumsum()[: -2 * _FITTED_WEEKS] >= _FIRST_CASES
    ]
    start = begun[0] if len(begun) else pd.Timestamp("2020-02-24")
    weekly = weekly[start:]
    stringency = oxford.indicator(oxford.STRINGENCY).reindex(columns=[code])[code]
    stringency = stringency.reindex(weekly.index + 3 * _DAY).set_axis(weekly.index)
    turn, followed = _turn(weekly.iloc[:_FITTED_WEEKS]), start + _FITTED_WEEKS * _WEEK
    policies, reopening = _policies(stringency, turn, followed)
    detected = _detected(tables)
    cap = float(f"{max(_CAP_WEEKS * weekly.max(), _FIRST_CASES):.2g}")
    return {
        "timeline": {"start": start.date(), "end": _END.date()},
        "disease.undetected_share": round(1 - detected, 2),
        "economy.refit_demand": "gdp" in tables,
        "fit.end": (followed - _DAY).date(),
        "optimize": {"start": reopening, "cap": cap, "keep_open": ["A", "D", "E", "Q"]},
        "policies": policies,
        'uncertainty.inputs."disease.undetected_share"': {
            "low": round(1 - 1.5 * detected, 2),
            "high": round(1 - detected / 1.5, 2),
            "source": "Our assumption",
        },
    }


def _turn(weekly: "pd.Series[float]") -> pd.Timestamp:
    """The week from which slower growth best fits the log of the cases. Large counts weigh more."""
    cases, week = weekly.to_numpy(), np.arange(len(weekly))
    errors = {}
    for turn in week[1:-3]:
        design = (
            np.column_stack([week**0, week, (week - turn).clip(0)]) * (cases[:, None] + 1) ** 0.5
        )
        target = np.log1p(cases) * (cases + 1) ** 0.5
        slopes = np.linalg.lstsq(design, target)[0]
        errors[turn] = (slopes[2] > 0, np.linalg.norm(design @ slopes - target))
    return pd.DatetimeIndex(weekly.index)[int(min(errors, key=errors.__getitem__))]


def _detected(tables: Tables) -> float:
    """Half of infections, or less if the recorded deaths need more of them at the ages' rates."""
    if not {"cases", "deaths", "people"} <= tables.keys():
        return _MOST_DETECTED
    cases, deaths = (
        tables[what].set_index("date")[f"cumulative_{what}"][_END] for what in ("cases", "deaths")
    )
    rate = np.average(tables["people"]["fatality_rate"], weights=tables["people"]["people"])
    return float(np.clip(cases * rate / max(deaths, 1), 0.02, _MOST_DETECTED))


def _spells(weeks: "pd.Series[bool]") -> list[dict[str, date]]:
    """The first and last day of each run of true weeks."""
    runs = weeks[weeks].groupby((~weeks).cumsum())
    return [
        {"start": run.index[0].date(), "end": (run.index[-1] + 6 * _DAY).date()} for _, run in runs
    ]


def _policies(
    stringency: "pd.Series[float]", turn: pd.Timestamp, followed: pd.Timestamp
) -> tuple[dict[str, Any], date]:
    """What was done, and five other ways to go on from the day of reopening, which is second."""
    strict = (stringency >= _LOCKDOWN) & (stringency.index < followed)
    locked = strict & (strict.cumsum() <= _LONGEST_LOCKDOWN_WEEKS)
    lockdown = _spells(locked)
    reopening = (locked[locked].index[-1] + _WEEK if lockdown else followed).date()
    venues = _spells((stringency >= _LIMITS) & ~locked)
    actual = {
        "description": "What was done, as guessed from Oxford's stringency index. Check its dates.",
        "closures": [
            *({**spell, "open": "lockdown"} for spell in lockdown),
            *({**spell, "industries": _VENUES, "open": "lockdown"} for spell in venues),
        ],
        "schools": [{**spell, "open": 0} for spell in lockdown],
        "telework": [
            {"start": lockdown[0]["start"] if lockdown else turn.date()},
            {"start": reopening, "scale": 0.5},
        ],
        "distancing": [
            {"start": start.date(), "where": where, "level": level}
            for start, level in ((turn, "lockdown"), (followed, "observed"))
            for where in ("work", "social")
        ],
    }
    after, longer = {"start": reopening}, {"start": reopening, "days": 7 * _LONGER_WEEKS}
    others = {
        "more-lockdown": {
            "description": "Some more weeks of lockdown, with schools shut, before reopening.",
            "closures": [{**longer, "open": "lockdown"}],
            "schools": [{**longer, "open": 0}],
            "telework": [longer],
        },
        "stay-open": {
            "description": "No industry is closed after the first wave.",
            "closures": [{**after, "open": 1}],
        },
        "more-telework": {
            "description": "All who can work at home go on doing so.",
            "telework": [after],
        },
        "no-telework": {
            "description": "Everyone goes back to the workplace.",
            "telework": [{**after, "share": 0}],
        },
        "monthly-tests": {
            "description": "Mass tests at work and school. Those found stay away from there.",
            "testing": [{**after, "every_weeks": 4, "participation": 0.5}],
        },
    }
    if all(spell["end"] < reopening for spell in venues):
        del others["stay-open"]  # It is what was done.
    topic = {"topic": "How could the country have reopened?"}
    policies = {name: topic | {"based_on": "actual"} | keys for name, keys in others.items()}
    return {"actual": topic | actual} | policies, reopening
