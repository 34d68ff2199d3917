"""The best reopening under a cap on cases, and GDP against that cap."""

from dataclasses import replace
from datetime import date

from epinomics.models.sectors.report.answer import comparison
from epinomics.models.sectors.report.view import SectorsView
from epinomics.report.charts import curve, dots, inline
from epinomics.report.page import Chart, Section, Table
from epinomics.support.wording import amount, count, instead_of, listing


def answer(view: SectorsView) -> str:
    """What to close, and what it costs."""
    optimum, table = view.summary["optimum"], view.tables["optimum"]
    closed = table[table["open_pct"] < 99.5].sort_values("open_pct")
    names = listing((f"{row['name']} to {row['open_pct']:.0f}%" for _, row in closed.iterrows()), 4)
    action = f"limits jobs in {names}" if len(closed) else "opens every industry"
    if (at_home := (table["jobs"] * table["telework_pct"]).sum() / table["jobs"].sum()) >= 0.5:
        action += f", with {at_home:.0f}% of jobs done at home"
    robust = ", under every calibration that fits" if optimum["calibrations"] > 1 else ""
    start = date.fromisoformat(optimum["start"])
    lost, usual = -optimum["gdp_change_pct"], -optimum["baseline_gdp_change_pct"]
    loss = instead_of(lost, usual) if abs(lost - usual) > 1e-4 else f"{lost:z.2f}%, as"
    over, may = 1.001 * optimum["cap"], "may " if robust else ""
    notes = ""
    if optimum["baseline_peak_cases"] > over:
        notes += f" Under that policy, cases {may}reach {amount(optimum['baseline_peak_cases'])}."
    if optimum["later_peak_cases"] > over:
        notes += (
            f" Once the best policy ends, cases {may}reach {amount(optimum['later_peak_cases'])}."
        )
    notes += (
        f" Deaths are not capped. Over the whole timeline, {comparison(view, optimum['policy'])}"
    )
    period = f"{count(optimum['weeks'], 'week')} from {start.day} {start:%B %Y}"
    return (
        f"To keep active cases under {amount(optimum['cap'])} for {period}{robust}, the best "
        f"policy found {action}. GDP is then down by {loss} under '{view.policies[0]}'.{notes}"
    )


def sections(view: SectorsView) -> list[Section]:
    """The levers, and the frontier if there is one."""
    optimum, table = view.summary["optimum"], view.tables["optimum"]
    table = table.assign(name=view.names.to_numpy())
    headings = {"open_pct": "Jobs open", "telework_pct": "Working at home"}
    shares = table.set_index("name")[list(headings)].rename(columns=headings)
    cost = optimum["uncapped_gdp_change_pct"] - optimum["gdp_change_pct"]
    text = (
        f"The cap costs {cost:z.2f}% of GDP." if optimum["cap_binds"] else "The cap does not bind."
    )
    if optimum["calibrations"] > 1:
        text += (
            f" It holds under all {optimum['calibrations']} calibrations that fit, so at the "
            "central fit cases may stay well below it (optimize.robust)."
        )
    text += (
        " Telework goes no higher than in a lockdown. The search is local, and cases may rise once "
        f"the period ends. The policy is saved as {optimum['scenario']}."
    )
    columns = {
        "name": ("Industry", ""),
        "jobs": ("Jobs", ",.0f"),
        **{name: (f"{heading}, %", ".1f") for name, heading in headings.items()},
    }
    blocks: list[Chart | Table] = [
        Chart("optimum", "By industry", "", lambda: dots(shares, "% of jobs"), wide=True),
        replace(Table.of("The levers", table, columns, folded=True), file="optimum"),
    ]
    best = Section("The best reopening", text, blocks)
    if (frontier := view.tables.get("frontier")) is None:
        return [best]
    points = frontier.rename(columns={"cap": "x", "gdp_change_pct": "y"})
    chart = Chart(
        "frontier",
        "GDP against the cap",
        "From the lowest peak that can be reached to the peak with no cap. The large dot is the "
        "policy shown below.",
        lambda: curve(
            inline(points),
            "Cap on detected active cases (log scale)",
            "GDP, % from normal",
            log=True,
        ),
        wide=True,
    )
    columns = {
        "cap": ("Cap", ",.0f"),
        "gdp_change_pct": ("GDP, % from normal", "+.2f"),
        **{name: (f"{heading}, %", ".1f") for name, heading in headings.items()},
    }
    rows = replace(Table.of("The frontier", frontier, columns, folded=True), file="frontier")
    return [Section("What a lower cap costs", "", [chart, rows]), best]
