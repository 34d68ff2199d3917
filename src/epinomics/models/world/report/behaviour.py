"""What containment achieved, which the data do not settle, and what people did unasked."""

import pandas as pd

from epinomics.models.world.report.view import RunView, counting_all
from epinomics.report.charts import dots
from epinomics.report.outcomes import cost_per_life, outcome_columns
from epinomics.report.page import Chart, Drawing, Section, Table
from epinomics.support.wording import amount, listing

_PARTS = {
    "gdp_loss_mandated_pct": "Mandated",
    "gdp_loss_voluntary_pct": "Voluntary",
    "gdp_loss_illness_pct": "Illness and death",
}


def range_of_effects(view: RunView, policy: str) -> str:
    """A sentence on what the policy does to deaths at the weakest and the strongest effect."""
    if "effectiveness" not in view.tables or policy == view.baseline:
        return ""
    table = view.tables["effectiveness"]
    deaths = table.pivot(index="effectiveness", columns="policy", values=view.all_deaths)
    return unsettled(f"'{policy}'", (deaths[policy] - deaths[view.baseline]).iloc[[0, -1]])


def unsettled(policy: str, change: "pd.Series[float]") -> str:
    """The same sentence, from the two changes in deaths."""
    weak, strong = (f"{amount(abs(x))} {'more' if x > 0 else 'fewer'}" for x in change)
    return (
        f" The data do not settle what containment achieves: {policy} has {weak} deaths if its "
        f"effect is weak, and {strong} if it is strong."
    )


def hidden_saving(view: RunView, policy: str) -> str:
    """A sentence, if the policy owes much output to places whose fit hides their measures."""
    if "at_shared_r0" not in view.tables:
        if view.population[view.absorbed].sum() < view.population.sum() / 2:
            return ""
        return (
            " Take no advice from this: the fit probably hides what measures did in "
            f"{listing(view.absorbed, 3)}, so that they look useless."
        )
    gdp = view.places.set_index("place")["gdp"]
    if chooser := view.summary.get("optimum", {}).get("place"):
        gdp = gdp * (gdp.index == chooser)
    losses = (
        view.tables[name].pivot(index="policy", columns="place", values="gdp_loss_pct") @ gdp
        for name in ("outcomes", "at_shared_r0")
    )
    fitted, shared = ((lost[policy] - lost[view.baseline]) / gdp.sum() for lost in losses)
    if shared - fitted < max(0.1, abs(fitted) / 4):
        return ""
    largest = view.places["gdp"][view.absorbed].sort_values(ascending=False).index
    return (
        f" That counts on easing in {listing(largest, 3)}, where the fit probably hides what "
        f"measures did; if it does, output is {'lower' if shared > 0 else 'higher'} by "
        f"{abs(shared):.1f}%."
    )


def effectiveness(view: RunView) -> Section:
    """Every policy at each effectiveness of containment."""
    table = view.tables["effectiveness"]
    label = table["effectiveness"].map(view.effect_label)
    by_value = table.groupby(label, sort=False)
    best = table.loc[by_value["welfare_loss_pct"].idxmin(), "policy"]
    winners = [
        f"'{policy}' at {listing(table['effectiveness'][rows.index].map('{:.0%}'.format))}"
        for policy, rows in best.groupby(best, sort=False)
    ]
    errors = by_value["nrmsd"].first()
    fit = (
        f", and misses deaths by at most {errors.max():.1%} of their mean"
        if errors.notna().all()
        else ""
    )
    shown = outcome_columns(view.shown(table.columns).difference(["gdp_loss"]))
    columns = {"policy": ("Policy", ""), "label": ("Effectiveness", "")}
    columns |= {name: style for name, style in shown.items() if "infect" not in name}
    rows, note = table.assign(label=label), ""
    if "gdp_loss_pct" in table:
        cases = [counting_all(row) for row in table.to_dict("records")]
        base = {row["effectiveness"]: row for row in cases if row["policy"] == view.baseline}
        rows["price"] = [
            cost_per_life(row, base[row["effectiveness"]], view.currency).partition(" for each")[0]
            for row in cases
        ]
        columns["price"] = ("Cost of each life saved", "")
        note = (
            f"The cost is that of the stricter of the policy and '{view.baseline}', where one "
            "saves lives and the other output."
        )

    def spread(column: str, axis: str) -> Drawing:
        wide = rows.pivot(index="policy", columns="label", values=column)
        return dots(wide[list(label.unique())], axis)

    caption, order = "A marker for each effectiveness.", rows["policy"].map(view.policies.index)
    return Section(
        "How much depends on what containment achieves",
        "Effectiveness is the share of transmission that full stringency removes. The epidemic was "
        f"fitted again at each value{fit}. The policy that loses least welfare is "
        f"{'; '.join(winners)}.",
        [
            Table.of(
                "Every policy at each value", rows.iloc[order.argsort(kind="stable")], columns, note
            ),
            Chart(
                "effectiveness-deaths",
                "Deaths",
                caption,
                lambda: spread(view.all_deaths, "All deaths"),
            ),
            Chart(
                "effectiveness-welfare",
                "Welfare lost",
                caption,
                lambda: spread("welfare_loss_pct", "Welfare loss, %"),
            ),
        ],
    )


def voluntary_and_mandated(view: RunView) -> list[Section]:
    """The two parts of lost output and of the cut in transmission, if people react at all."""
    if not view.reacts:
        return []
    table = pd.DataFrame(view.summary["causes"]).T.loc[view.policies]
    columns = {
        "policy": ("Policy", ""),
        **{name: (f"Output lost: {label.lower()}", ".2f") for name, label in _PARTS.items()},
        "transmission_cut_mandated_pct": ("Transmission cut: mandated", ".1f"),
        "transmission_cut_voluntary_pct": ("Transmission cut: voluntary", ".1f"),
    }
    at_one = (
        1 - (1 + 1 / view.settings["caution"]["noticed_per_million"]) ** -view.summary["caution"]
    )
    return [
        Section(
            "What people did of their own accord",
            "People meet less when reported deaths are high, under every policy. One daily death "
            f"per million cuts transmission by {at_one:.0%}. That is an association: it also takes "
            "up local measures that follow deaths, and stringency counts mere advice, so neither "
            "part is clean.",
            [
                Table.of(
                    "Voluntary and mandated",
                    table.rename_axis("policy").reset_index(),
                    columns,
                    "Output is in % of a year's GDP. The cut is in %, as a mean over people and "
                    "over the days from onset.",
                )
            ],
        )
    ]


def hidden_policy(view: RunView) -> list[Section]:
    """Deaths as fitted and at the shared R0, where the two are far apart."""
    if "at_shared_r0" not in view.tables:
        return []
    both = view.tables["outcomes"].merge(
        view.tables["at_shared_r0"], on=["policy", "place"], suffixes=("", "_shared")
    )
    both = view.named(both).rename_axis("name").reset_index()
    totals = both.groupby("policy", sort=False)[["all_deaths", "all_deaths_shared"]].sum()
    columns = {
        "name": ("Place", ""),
        "policy": ("Policy", ""),
        "all_deaths": ("All deaths, as fitted", ",.0f"),
        "all_deaths_shared": ("At the shared R0", ",.0f"),
        "gdp_loss_pct": ("Output lost, %, as fitted", ".1f"),
        "gdp_loss_pct_shared": ("At the shared R0", ".1f"),
    }
    in_all = {name: columns[name] for name in list(columns)[1:4]}
    places = both[both["name"].isin(view.absorbed)].sort_values("name", kind="stable")
    return [
        Section(
            "Where the fit may hide policy",
            f"In {listing(view.absorbed, 12)}, deaths were so few that the fitted R0 is far below "
            "the shared one. If that is the work of measures that stringency misses, such as "
            "tracing and quarantine, it would go with them. So each has a range: from R0 as "
            "fitted, to an R0 that rises to the shared one as measures are lifted.",
            [
                Table.of("All places together", totals.reset_index(), in_all),
                Table.of("The range in each of these places", places, columns, folded=True),
            ],
        )
    ]


def shared_terms(view: RunView) -> Table:
    """What the joint fit found in common."""
    return Table.of(
        "What all places share",
        view.tables["shared_terms"],
        {
            "term": ("Term", ""),
            "estimate": ("Estimate", ".3f"),
            "standard_error": ("Standard error", ".3f"),
        },
        "All but effectiveness add to log transmission, or with caution take from it; a variant's "
        "is over the one before. A term with no error was given, built in or is at a bound. Errors "
        "are clustered by place, and take the model as true.",
    )
