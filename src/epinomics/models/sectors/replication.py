"""Our figures beside those of Burzynski et al. (2021)."""

from collections.abc import Iterator

import pandas as pd

from epinomics.scenario.outputs import Output
from epinomics.scenario.replication import Figure, Workbench

_SHOCKS = (
    "Table 1's shocks cannot give the printed loss on the OECD's table of 2015. The paper's table "
    "of 2017 is not public."
)
_CONJECTURE = (
    "Construction's share of jobs open is our conjecture, 0.224, which was chosen to give the loss "
    "in the paper's text. Table 1 prints 0.053."
)
_CASES = (
    "The paper fits cases by industry, which are not public. We fit the totals, at a weight of "
    "work and school that was chosen to give its ranking of scenarios (fit.sector_weight)."
)
_DEMAND = (
    "The paper gives no path for demand, so its speed of recovery is ours, as is construction's "
    "share of jobs open. Of the last loss it says only that it exceeds 30%."
)
_GROWTH_REASONS = {
    2020: "Demand is refitted to three of that year's four quarters, so this tests little.",
    2021: "The paper's fall in demand of 20% is read as 20% of a lockdown's, to come near Table 2.",
}
# Section 3.1: each industry's code, and its change in a week of lockdown.
_LOCKDOWN = {
    "construction": ("F", "-66"),
    "accommodation": ("I", "-62"),
    "mining": ("B", "-43"),
    "retail": ("G", "-42"),
    "finance": ("K", "-6"),
    "health": ("Q", "-3"),
    "education": ("P", "-10"),
    "government": ("O", "-10"),
}
# Table 2: growth in 2020 and in 2021. Its two other paths were the authors' inputs, not results.
_GROWTH = {"actual": ("-3.9", "3.7"), "low-exports": ("-3.9", "2.9")}
# Figures 2a and 2c: in each pair, the first has the smaller epidemic.
_RANKING = (
    ("best-case", "reopening"),
    ("reopening", "social-life"),
    ("reopening", "social-life-abroad"),
    ("reopening", "no-commuter-telework"),
    ("reopening", "no-telework"),
    ("monthly-tests", "residents-monthly"),
    ("residents-monthly", "two-monthly-tests"),
    ("two-monthly-tests", "social-life"),
)
# Section 3.2: the change in the peak under each variant of Figure 4.
_VARIANTS = {
    "less-distancing": "4500",
    "more-distancing": "-1000",
    "no-testing": "2500",
    "more-testing": "-1500",
}
_QUOTED = {"quarter": ["2020-Q1", "2020-Q2", "2020-Q3"], "growth_pct": [-1.4, -7.2, 4.8]}
_TREND_PCT = 0.6


def replicate(bench: Workbench) -> list[Figure]:
    """Every figure, computed now."""
    paper = bench.run("sectors-paper", {})
    printed = bench.run("sectors-paper", {"lockdown.open.F": 0.053})
    october = {
        "data.gdp": pd.DataFrame(_QUOTED),
        "economy.refit_demand": True,
        "economy.trend_growth_pct": _TREND_PCT,
    }
    return [*_first_wave(paper, printed), *_second_wave(bench.run("sectors-paper", october))]


def _first_wave(paper: Output, printed: Output) -> Iterator[Figure]:
    what, loss = "Section 3.1, % in a week", paper.summary["lockdown_gdp_pct"]
    yield Figure("lockdown.gdp", what, "-28", loss, _CONJECTURE, calibrated=True)
    yield Figure(
        "lockdown.gdp_as_printed",
        "The same with construction as printed",
        "-28",
        printed.summary["lockdown_gdp_pct"],
        _SHOCKS,
    )
    change = paper.tables["industries"].set_index("industry")["output_change_pct"]
    for name, (code, value) in _LOCKDOWN.items():
        reason = _CONJECTURE if code == "F" else _SHOCKS
        yield Figure(f"lockdown.{name}", what, value, change[code], reason, calibrated=code == "F")
    weekly = paper.tables["weekly"].set_index(["policy", "date"]).sort_index()
    wave = weekly.loc["actual"].loc[:"2020-05-31"]
    yield _of_cases("first_wave.cases", "Detected by 31 May", "4400", wave["new_cases"].sum())
    yield _of_cases("first_wave.peak", "Detected active cases", "1850", wave["active_cases"].max())
    quarters = paper.tables["quarters"]
    year = quarters[quarters["quarter"].dt.year == 2020].groupby("policy")["gdp_change_pct"].mean()
    for name, value in (
        ("best-case", "-8"),
        ("export-stagnation", "-15"),
        ("no-commuters-or-telework", "-30"),
    ):
        what = "Figure 2b, % of GDP in 2020"
        yield Figure(
            f"{name.replace('-', '_')}.gdp", what, value, year[name], _DEMAND, calibrated=True
        )
    policies = paper.tables["policies"].set_index("policy")
    peak = policies["peak_cases"]["worst-epidemic"]
    yield _of_cases("worst_epidemic.peak", "Figure 2b, read as detected cases", "15000", peak)
    ordered = sum(policies["infections"][a] < policies["infections"][b] for a, b in _RANKING)
    what = "Figures 2a and 2c, pairs of scenarios in the paper's order"
    yield _of_cases("ranking", what, str(len(_RANKING)), ordered)


def _of_cases(name: str, what: str, published: str, ours: float) -> Figure:
    """Every figure of the epidemic rests on the chosen weight."""
    return Figure(name, what, published, ours, _CASES, calibrated=True)


def _second_wave(october: Output) -> Iterator[Figure]:
    """Table 2 and Figures 3 and 4, with demand refitted to the three quarters that are quoted."""
    quarters = october.tables["quarters"]
    level = quarters.groupby(["policy", quarters["quarter"].dt.year])["level"].mean()
    before = sum(100 / (1 + _TREND_PCT / 100) ** back for back in range(4)) / 4
    for name, values in _GROWTH.items():
        years = (level[name, 2020] / before, level[name, 2021] / level[name, 2020])
        for year, value, ours in zip((2020, 2021), values, years, strict=True):
            yield Figure(
                f"{name.replace('-', '_')}.growth_{year}",
                "Table 2, %",
                value,
                100 * ours - 100,
                _GROWTH_REASONS[year],
                calibrated=True,
            )
    policies = october.tables["policies"].set_index("policy")
    peak = policies["peak_cases"]
    yield _of_cases("actual.peak", "Figure 3, detected active cases", "14500", peak["actual"])
    ever = policies["infections"]["actual"]
    yield _of_cases("actual.ever_infected", "Figure 3, by the end of 2021", "120000", ever)
    for name, value in _VARIANTS.items():
        change = peak[name] - peak["actual"]
        yield _of_cases(f"{name.replace('-', '_')}.peak_change", "Figure 4", value, change)
