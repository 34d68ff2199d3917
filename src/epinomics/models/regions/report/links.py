"""What trade carries between regions: infections, and losses of income."""

from dataclasses import replace

from epinomics.models.regions.report.view import RegionsView
from epinomics.report.charts import bars, dots
from epinomics.report.page import Chart, Section, Table

_MOST_ROWS = 15


def contagion(view: RegionsView) -> Section:
    """Figure 15, and who infected whom."""
    base, label = view.policies[0], view.trade_label
    flows = view.result.tables["sources"]
    flows = flows[(flows["policy"] == base) & (flows["source"] != flows["place"])]
    flows = flows[flows["place"].isin(view.places.index)]
    flows = flows.assign(
        giver=flows["source"].map(view.names), taker=flows["place"].map(view.names)
    )
    totals = {
        "Passed to others": flows.groupby("giver")["infections"].sum().nlargest(_MOST_ROWS),
        "Caught from others": flows.groupby("taker")["infections"].sum(),
    }
    both = (
        totals["Passed to others"]
        .to_frame("Passed to others")
        .join(totals["Caught from others"].rename("Caught from others"))
    )
    blocks: list[Chart | Table] = [
        *view.maps("map-at-work", f"Caught at work{label}", "at_work_pct", "% of infections"),
        *view.maps(
            "map-imported",
            f"Caught from other regions{label}",
            "from_other_regions_pct",
            "% of infections",
        ),
    ]
    if len(flows):
        counted = "Only infections in the regions are counted." if view.outside_note else ""
        columns = {"giver": ("From", ""), "taker": ("To", ""), "infections": ("Infections", ",.0f")}
        blocks += [
            Chart(
                "spreaders",
                f"The regions that infected most others{label}",
                f"Under '{base}'. {counted}",
                lambda: dots(both, "Infections"),
                wide=True,
            ),
            Table.of(
                f"Who infected whom{label}",
                flows.nlargest(_MOST_ROWS, "infections"),
                columns,
                f"The largest pairs under '{base}'. All are in sources.csv.",
            ),
        ]
    shares = {
        "name": ("Region", ""),
        "trade_own_pct": ("Within it, %", ".1f"),
        "trade_national_pct": ("Rest of its country, %", ".1f"),
        "trade_foreign_pct": ("Other countries, %", ".1f"),
    }
    if view.outside_note:
        shares["trade_outside_pct"] = ("Rest of the world, %", ".1f")
    caption = (
        "Sales plus purchases before the epidemic. They set the weight of each contact at work."
    )
    table = Table.of(f"Where each region trades{label}", view.places, shares, caption, folded=True)
    return Section(
        "Contagion through trade",
        f"Under '{base}', {view.at_work_pct:.1f}% of infections are caught at work. That share is "
        "nearly fixed by disease.work_share, and includes a region's own workplaces: only "
        f"{view.imported_pct:.1f}% come from other regions. With everyone susceptible and each "
        "region at its initial rate, the network's reproduction number is "
        f"{view.result.summary['r0']:.2f}. A region with few deaths can show shares near 100%, "
        "where imported infections alone account for them.",
        [*blocks, replace(table, file="trade shares")],
    )


def economy(view: RegionsView) -> Section:
    """The side that the paper leaves out."""
    base = view.policies[0]
    slack = view.result.record["solver"]["labour_market_slack_pct"]
    text = (
        f"Wages are fixed. Under '{base}', real income falls as people are sick or sent home, and "
        "as closed suppliers raise prices."
    )
    if view.settings["economy"]["deficits"] == "proportional":
        text += (
            " Deficits move with earnings, so the demand for a region's labour misses its supply "
            f"on any day, by a median {slack['median']:.1f}% and at most {slack['largest']:.0f}%."
        )
    losses = view.mapped["income_loss_pct"].set_axis(view.places["name"]).nlargest(_MOST_ROWS)
    employed = view.maps("map-employment", "People in work", "employed", "% of the population")
    blocks: list[Chart | Table] = [
        *view.maps("map-income", "Real income lost", "income_loss_pct", "% over the whole period"),
        *view.maps("map-on-site", "Jobs that cannot be done at home", "on_site", "% of jobs"),
        *view.maps("map-density", "Population density", "density", "Percentile among the regions"),
        *(employed if view.mapped["employed"].notna().any() else []),
        *view.maps(
            "map-spending", "Spending per person in the base year", "spending", "% of the mean"
        ),
    ] or [
        Chart(
            "income-losses", "The largest losses", "", lambda: bars(losses, "Real income lost, %")
        )
    ]
    elasticities = view.result.tables["elasticities"]
    columns = {"sector": ("Sector", ""), "use": ("Goods", ""), "elasticity": ("Elasticity", ".3f")}
    title = "Trade elasticities"
    if "standard_error" in elasticities:
        title += view.trade_label
        columns |= {"standard_error": ("Robust error", ".3f"), "pairs": ("Pairs", ",d")}
    table = Table.of(title, elasticities.sort_values("sector", kind="stable"), columns, folded=True)
    return Section("The economy", text, [*blocks, replace(table, file="elasticities")])
