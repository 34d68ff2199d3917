"""The epidemic and the economy over time, and the model against the record."""

from functools import cache

import altair as alt
import pandas as pd

from epinomics.report.charts import dots, inline, lines, small_multiples, unit_of
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.report.world.facts import Facts
from epinomics.support.wording import amount

_EVERYWHERE = "All places together"
_MOST_POINTS = 120
_MOST_PANELS = 60


def _thinned(table: pd.DataFrame, last: pd.Timestamp, points: int = _MOST_POINTS) -> pd.DataFrame:
    """Evenly spaced dates that end on `last`, to keep the page small."""
    days = (last - table["date"]).dt.days
    return table[(days >= 0) & (days % max(1, round(days.max() / points)) == 0)]


def _with_total(facts: Facts, table: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    """Add the mean over places, weighted by population."""
    table = facts.named(table).rename_axis("name").reset_index()
    table["place"] = table["name"]
    weights = table["place"].map(facts.population) / facts.population.sum()
    weighted = table[values].mul(weights, axis="index")
    total = weighted.groupby([table["policy"], table["date"]]).sum().reset_index()
    both = pd.concat([total.assign(place=_EVERYWHERE), table])
    return both[["policy", "place", "date", *values]].round(dict.fromkeys(values, 3))


def over_time(facts: Facts) -> Section:
    """Four curves per policy, for all places or a chosen one."""
    last = min(facts.tables["daily"]["date"].max(), facts.end + pd.Timedelta(days=90))
    choose = ("place", [_EVERYWHERE, *sorted(facts.names)])

    @cache
    def epidemic() -> alt.InlineData:
        daily = _thinned(facts.tables["daily"], last)
        people = daily["place"].map(facts.places.set_index("place")["population"])
        shares = daily.assign(
            infectious=1e5 * daily["infectious"] / people,
            deaths=1e5 * daily["cumulative_deaths"] / people,
        )
        return inline(_with_total(facts, shares, ["infectious", "deaths", "stringency"]))

    def income() -> alt.InlineData:
        periods = facts.tables["periods"].rename(columns={"start": "date"})
        periods = periods[periods["date"] <= last]
        ends = periods[periods["date"] == periods["date"].max()].assign(
            date=last + pd.Timedelta(days=1)
        )
        return inline(_with_total(facts, pd.concat([periods, ends]), ["real_income_change_pct"]))

    def curve(data: alt.InlineData, value: str, axis: str, steps: bool = False) -> Drawing:
        return lines(data, value, axis, "policy", facts.policies, choose=choose, steps=steps)

    def people(value: str) -> Drawing:
        """On a log scale if one policy would otherwise flatten the rest."""
        deaths = facts.tables["policies"]["deaths"]
        top = 1e5 if deaths.max() > 10 * deaths.min() else None
        axis = "Per 100,000 people"
        return lines(
            epidemic(), value, axis, "policy", facts.policies, choose=choose, log_up_to=top
        )

    return Section(
        "Over time",
        f"Transmission and containment stop after {facts.end.day} {facts.end:%B %Y}. Those who are "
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
                "Since the start.",
                lambda: people("deaths"),
            ),
            Chart(
                "containment",
                "Containment",
                "The share of contacts, and of on-site work, that measures stop.",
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


def _deaths_side_by_side(facts: Facts) -> pd.DataFrame:
    return facts.tables["fit"].rename(
        columns={"observed_deaths": "Observed", "fitted_deaths": "Model"}
    )


def record_caution(facts: Facts) -> list[str]:
    """The model's total against the record's, over the places that have one."""
    final = _deaths_side_by_side(facts).dropna(subset="Observed").groupby("place").last()
    if not final["Observed"].sum():
        return []
    return [
        f"Under the measures observed, the fit has {amount(final['Model'].sum())} deaths by the "
        f"last day on record, against {amount(final['Observed'].sum())} reported; policies' totals "
        "also count those who die later. It has one R0 per place, and no seasons, variants, "
        "vaccines or travel."
    ]


def against_record(facts: Facts) -> Section:
    """Deaths against those observed, and the fitted reproduction numbers (Figure 1)."""
    both, series, fit = (
        _deaths_side_by_side(facts),
        ["Observed", "Model"],
        facts.view.summary["fit"],
    )
    reproduction = facts.outcomes[["mean_r0", "mean_reproduction_number"]].set_axis(
        ["With no measures (R0)", "Effective, from onset"], axis="columns"
    )

    def total() -> Drawing:
        known = both[both.groupby("place")["Observed"].transform("count") > 0]
        known = known.assign(Observed=known.groupby("place")["Observed"].ffill().fillna(0))
        sums = _thinned(known, facts.end).groupby("date")[series].sum()
        size, unit = unit_of(sums.to_numpy().max())
        long = (sums / size).reset_index().melt("date", var_name="series")
        return lines(
            inline(long), "value", f"Cumulative deaths{unit}", "series", series, dashed=True
        )

    def panels() -> Drawing:
        largest = facts.places.nlargest(_MOST_PANELS, "population")["place"]
        shown = _thinned(both[both["place"].isin(largest)], facts.end, 50)
        long = shown.assign(panel=shown["place"].map(facts.names)).melt(
            ["panel", "date"], series, "series"
        )
        return small_multiples(long.dropna(), "Cumulative deaths", series)

    columns = {
        "name": ("Place", ""),
        "onset": ("Onset", "%Y-%m-%d"),
        "r0": ("R0", ".2f"),
        "first_infections": ("First infections", ",.0f"),
        "r_squared": ("R-squared", ".2f"),
        "nrmsd": ("Error / mean deaths", ".2f"),
    }
    blocks: list[Chart | Table] = [
        Chart(
            "reproduction-numbers",
            "Reproduction numbers",
            f"Means over the epidemic under '{facts.baseline}'. Above 1 it grows.",
            lambda: dots(reproduction, "People infected by one case", rule=1),
        ),
        Chart(
            "first-infections",
            "First infections",
            "A large number is the fit's way of making up for waves that the model lacks.",
            lambda: dots(
                facts.places[["first_infections"]], "People, the day before onset", log=True
            ),
        ),
        Table.of("The fit in each place", facts.places, columns, folded=True),
    ]
    if fit["r_squared"] is None:
        return Section(
            "The epidemic's parameters", "There are no observed deaths to compare with.", blocks
        )
    most = f" The {_MOST_PANELS} largest places." * (len(facts.places) > _MOST_PANELS)
    blocks[:0] = [
        Chart("fit", "Deaths in all places", "The fit, under the measures observed.", total, True),
        Chart(
            "fit-by-place",
            "Cumulative deaths in each place",
            f"Each has its own scale.{most}",
            panels,
            True,
        ),
    ]
    return Section(
        "Model against the record",
        "Unless they were given, each place's R0 and first infections are fitted to its deaths, so "
        f"this is a fit and not a test. On average it explains {fit['r_squared']:.1%} of their "
        f"variation, and its typical error is {fit['nrmsd']:.1%} of their mean.",
        blocks,
    )
