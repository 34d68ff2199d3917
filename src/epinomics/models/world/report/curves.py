"""The epidemic and the economy over time."""

from functools import cache

import altair as alt
import pandas as pd

from epinomics.models.world.report.view import RunView
from epinomics.report.charts import inline, lines
from epinomics.report.intervals import banded
from epinomics.report.page import Chart, Drawing, Section
from epinomics.tables.labels import TOTAL

_EVERYWHERE = "All places together"
_MOST_POINTS = 120


def thinned(table: pd.DataFrame, last: pd.Timestamp, points: int = _MOST_POINTS) -> pd.DataFrame:
    """Evenly spaced dates that end on `last`, to keep the page small."""
    days = (last - table["date"]).dt.days
    return table[(days >= 0) & (days % max(1, round(days.max() / points)) == 0)]


def _with_total(view: RunView, table: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    """Add the mean over places, weighted by population."""
    table = view.named(table).rename_axis("name").reset_index()
    table["place"] = table["name"]
    weights = table["place"].map(view.population) / view.population.sum()
    weighted = table[values].mul(weights, axis="index")
    total = weighted.groupby([table["policy"], table["date"]]).sum().reset_index()
    both = pd.concat([total.assign(place=_EVERYWHERE), table])
    return both[["policy", "place", "date", *values]].round(dict.fromkeys(values, 3))


def over_time(view: RunView) -> Section:
    """Four curves per policy, for all places or a chosen one."""
    last = min(view.tables["daily"]["date"].max(), view.end + pd.Timedelta(days=90))
    choose = ("place", [_EVERYWHERE, *sorted(view.names)])

    @cache
    def epidemic() -> alt.InlineData:
        daily = thinned(view.tables["daily"], last)
        people = daily["place"].map(view.places.set_index("place")["population"])
        shares = daily.assign(
            infectious=1e5 * daily["infectious"] / people,
            deaths=1e5 * daily["cumulative_deaths"] / people,
        )
        return inline(_with_total(view, shares, ["infectious", "deaths", "stringency"]))

    def income() -> alt.InlineData:
        periods = view.tables["periods"].rename(columns={"start": "date"})
        periods = periods[periods["date"] <= last]
        ends = periods[periods["date"] == periods["date"].max()].assign(
            date=last + pd.Timedelta(days=1)
        )
        return inline(_with_total(view, pd.concat([periods, ends]), ["real_income_change_pct"]))

    def curve(
        data: alt.InlineData, value: str, axis: str, steps: bool = False, top: float | None = None
    ) -> Drawing:
        policies, options = view.policies, {TOTAL: _EVERYWHERE, **dict(view.names)}
        drawn = lines(
            data, value, axis, "policy", policies, choose=choose, steps=steps, log_up_to=top
        )
        return banded(view.result, value, drawn, policies, ("place", options), steps=steps)

    def people(value: str) -> Drawing:
        """On a log scale if one policy would otherwise flatten the rest."""
        deaths = view.tables["policies"]["deaths"]
        top = 1e5 if deaths.max() > 10 * deaths.min() else None
        return curve(epidemic(), value, "Per 100,000 people", top=top)

    return Section(
        "Over time",
        f"Transmission and containment stop after {view.end.day} {view.end:%B %Y}. Those who are "
        "ill then still recover or die, and the economy settles with fewer people.",
        [
            Chart(
                "infectious",
                "People infectious",
                "On the day.",
                lambda: people("infectious"),
            ),
            Chart(
                "deaths",
                "Deaths",
                "Since the start, as they would be reported."
                if view.undercounted
                else "Since the start.",
                lambda: people("deaths"),
            ),
            Chart(
                "containment",
                "Containment",
                "From no measures to total lockdown.",
                lambda: curve(epidemic(), "stringency", "Stringency, 0 to 1"),
            ),
            Chart(
                "real-income",
                "Real income",
                "One trade equilibrium per period.",
                lambda: curve(income(), "real_income_change_pct", "% against no epidemic", True),
            ),
        ],
    )
