"""The model against observed deaths and GDP."""

import pandas as pd

from epinomics.models.world.report.behaviour import shared_terms
from epinomics.models.world.report.curves import thinned
from epinomics.models.world.report.view import RunView
from epinomics.report.charts import dots, inline, lines, small_multiples, unit_of
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import amount, listing

_MOST_PANELS = 60


def _deaths_side_by_side(view: RunView) -> pd.DataFrame:
    return view.tables["fit"].rename(
        columns={"observed_deaths": "Observed", "model_deaths": "Model"}
    )


def deaths_caution(view: RunView) -> list[str]:
    """The model's deaths against those reported, over the places that report any."""
    final = _deaths_side_by_side(view).dropna(subset="Observed").groupby("place").last()
    if not final["Observed"].sum():
        return []
    disease = view.settings["disease"]
    features = {
        "seasons": "waves",
        "variants": "waves",
        "vaccines": "vaccination",
        "travel": "contagion",
    }
    caution = (
        f"Under the measures observed, the fit has {amount(final['Model'].sum())} deaths by the "
        f"last day on record, against {amount(final['Observed'].sum())} reported; policies' totals "
        "also count those who die later."
    )
    if view.reacts:
        caution += " That match is fitted, not a test."
    elif disease["waves"]:
        caution += (
            " That match is fitted, not a test. Its waves also hold people's own caution, which "
            "stays as it was under any policy, so deaths under much laxer ones are probably "
            "overstated."
        )
    if lacking := [feature for feature, key in features.items() if not disease[key]]:
        caution += f" It has no {listing(lacking, last='or')}."
    return [caution, *_absorbed(view)]


def _absorbed(view: RunView) -> list[str]:
    tame = view.absorbed
    if "at_shared_r0" in view.tables:
        low, high = (
            view.tables[name].groupby("policy")["all_deaths"].sum()
            for name in ("outcomes", "at_shared_r0")
        )
        most = str((high - low).idxmax())
        moved = f" At the shared R0 there, all deaths under '{most}' would be {amount(high[most])} "
        moved += f"and not {amount(low[most])}."
        return [
            f"Take no advice from this for {listing(tame, 12)}. The fit probably hides what their "
            f"measures did.{moved if amount(high[most]) != amount(low[most]) else ''}"
        ]
    caution = (
        f"Take no advice from this for {listing(tame)}. The fitted R0 there averages below 1, "
        "probably because the waves have absorbed what measures did, so containment looks useless."
    )
    return [caution] if tame else []


def sections(view: RunView) -> list[Section]:
    """Deaths and GDP, where they were observed, and then what was fitted."""
    deaths = [_deaths(view)] if view.summary["fit"]["r_squared"] is not None else []
    return [*deaths, *([_gdp(view)] if "gdp" in view.tables else []), _parameters(view)]


def _gdp(view: RunView) -> Section:
    series = ["Observed", "Model"]
    table = view.named(view.tables["gdp"]).rename(
        columns={"observed_change_pct": "Observed", "gdp_change_pct": "Model", "quarter": "date"}
    )
    table["panel"] = table.index + table["fitted"].map({True: " *", False: ""}).to_numpy(str)
    squares = ((table["Model"] - table["Observed"]) ** 2).groupby(table["panel"]).mean()
    axis, cost = "% against trend", view.summary["pass_through"]
    marked = " An asterisk marks a place that the fit saw." if table["fitted"].any() else ""

    def mean() -> Drawing:
        long = table.groupby("date")[series].mean().reset_index().melt("date", var_name="series")
        return lines(inline(long), "value", axis, "series", series, dashed=True)

    def panels() -> Drawing:
        largest = view.population[table.index.unique()].nlargest(_MOST_PANELS).index
        long = table.loc[largest].melt(["panel", "date"], series, "series")
        return small_multiples(long.round({"value": 2}), axis, series)

    rule = (
        f" A stringency of 0.7 stops {0.49 * cost['first']:.0%} of on-site work at the onset and "
        f"{0.49 * cost['lasting']:.0%} once people have adapted, which is half done after "
        f"{cost['half_life_days']:.0f} days."
        if cost["source"] != "given"
        else ""
    )
    if cost["source"] != "given" and view.settings["containment"].get("cost_follows") == "activity":
        rule = (
            f" Each point of lost activity, mandated or voluntary, stops {cost['first']:.2f} "
            f"points of on-site work at the onset and {cost['lasting']:.2f} once people have "
            f"adapted, which is half done after {cost['half_life_days']:.0f} days."
        )
    errors = (squares**0.5).sort_values(ascending=False).rename("error").reset_index()
    most = f" The {_MOST_PANELS} largest places." if len(squares) > _MOST_PANELS else ""
    return Section(
        "Model against observed GDP",
        "Observed GDP is measured against its earlier trend, and the model's real income against "
        f"no epidemic, under the measures observed. {view.gdp_score}{rule}",
        [
            Chart(
                "gdp",
                "GDP in all places",
                "Their plain mean, by the quarter's first day.",
                mean,
                True,
            ),
            Chart(
                "gdp-by-place",
                f"GDP in each place, {axis}",
                f"Each has its own scale.{marked}{most}",
                panels,
                True,
            ),
            Table.of(
                "The error in each place",
                errors,
                {"panel": ("Place", ""), "error": ("Root mean squared error, points", ".1f")},
                marked.strip(),
                folded=True,
            ),
        ],
    )


def _deaths(view: RunView) -> Section:
    """Cumulative deaths, in all and by place."""
    both, series, fit = (
        _deaths_side_by_side(view),
        ["Observed", "Model"],
        view.summary["fit"],
    )

    def total() -> Drawing:
        known = both[both.groupby("place")["Observed"].transform("count") > 0]
        known = known.assign(Observed=known.groupby("place")["Observed"].ffill().fillna(0))
        sums = thinned(known, view.end).groupby("date")[series].sum()
        size, unit = unit_of(sums.to_numpy().max())
        long = (sums / size).reset_index().melt("date", var_name="series")
        return lines(
            inline(long), "value", f"Cumulative deaths{unit}", "series", series, dashed=True
        )

    def panels() -> Drawing:
        largest = view.places.nlargest(_MOST_PANELS, "population")["place"]
        shown = thinned(both[both["place"].isin(largest)], view.end, 50)
        long = shown.assign(panel=shown["place"].map(view.names)).melt(
            ["panel", "date"], series, "series"
        )
        return small_multiples(long.dropna(), "Cumulative deaths", series)

    most = f" The {_MOST_PANELS} largest places." if len(view.places) > _MOST_PANELS else ""
    blocks: list[Chart | Table] = [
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
        "Model against observed deaths",
        "Unless they were given, each place's R0 and first infections are fitted to its deaths, so "
        f"this is an in-sample fit and not a test. On average it explains {fit['r_squared']:.1%} "
        f"of their variation, and its typical error is {fit['nrmsd']:.1%} of their mean.",
        blocks,
    )


def _parameters(view: RunView) -> Section:
    """Waves, reproduction numbers (Figure 1) and first infections."""
    reproduction = view.outcomes[["mean_r0", "mean_reproduction_number"]].set_axis(
        ["With no measures (R0)", "Effective, from onset"], axis="columns"
    )

    def r0_over_time() -> Drawing:
        shown = thinned(view.tables["fit"], view.end).dropna(subset="r0")
        data = (
            shown[["date", "r0"]]
            .round({"r0": 2})
            .assign(place=shown["place"].map(view.names), series="R0")
        )
        order = view.population.sort_values(ascending=False).index
        choose = ("place", order[order.isin(data["place"])].tolist())
        return lines(inline(data), "r0", "R0", "series", ["R0"], choose=choose)

    waves = view.settings["disease"]["waves"] and view.tables["fit"]["r0"].notna().any()
    columns = {
        "name": ("Place", ""),
        "onset": ("Onset", "%Y-%m-%d"),
        "r0": ("R0", ".2f"),
        "first_infections": ("First infections", ",.0f"),
        "r_squared": ("R-squared", ".2f"),
        "nrmsd": ("Error / mean deaths", ".3f"),
    }
    blocks: list[Chart | Table] = [
        Chart(
            "reproduction-numbers",
            "Reproduction numbers",
            f"Means over the epidemic under '{view.baseline}'. Above 1 it grows.",
            lambda: dots(reproduction, "People infected by one case", rule=1),
        ),
        Chart(
            "first-infections",
            "First infections",
            "At most disease.most_first_infections, unless they were given."
            if waves
            else "A large number is the fit's way of making up for waves that the model lacks.",
            lambda: dots(
                view.places[["first_infections"]], "People, the day before onset", log=True
            ),
        ),
        Table.of("The fit in each place", view.places, columns, folded=True),
    ]
    if waves:
        caption = (
            f"R0 with no measures{', caution' * view.reacts} or vaccines. It holds all else that "
            "moved deaths, errors too."
        )
        blocks.insert(0, Chart("waves", "The fitted waves", caption, r0_over_time, True))
    if "shared_terms" in view.tables:
        blocks.insert(0, shared_terms(view))
    unfitted = view.summary["fit"]["r_squared"] is None
    text = "There are no observed deaths to compare with." if unfitted else ""
    return Section("The epidemic's parameters", text, blocks)
