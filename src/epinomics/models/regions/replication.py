"""Our figures beside those of Perez-Sebastian and Serrano-Quintero (2025)."""

from collections.abc import Iterator
from dataclasses import replace

from epinomics.scenario.outputs import Output
from epinomics.scenario.replication import Figure, Workbench

_DATA = (
    "The paper has 230 regions, with deaths from other vintages and, for the UK, from cases; ours "
    "are 168, with estimated trade."
)
_INITIAL = (
    "It rests on each region's rate in its first ten days, which is sensitive to the smoothing and "
    "to how finely countries are split."
)
_DATES = (
    "It rests on Table 9's start dates, on leaving out the UK's, and on one date each for Poland, "
    "Greece and Slovakia. That reading was chosen knowing the paper's results."
)
_SAMPLES = {
    "tourism": "Our sample is the regions of six countries; the paper's has more.",
    "density": "Ceuta, Melilla and Malta, which are dense and had under ten deaths, flatten ours.",
    "index": "Rates are zero before onset, so the slope turns on start dates, and we lack some.",
}
_SMALL = "The effect is near zero in both, and its sign depends on the estimated flows."
# Tables 12, 14 and 15: the policy, the column, and the values for the EU and the UK.
_POLICIES: dict[str, tuple[str, str, str | None, str | None, str]] = {
    "geographic_share.{}": ("actual", "at_work_pct", "10.0", "9.6", _DATA),
    "from_other_regions.{}": ("actual", "from_other_regions_pct", None, None, ""),
    "no_restrictions.{}_increase": ("no-restrictions", "extra_deaths_pct", "1.2", "0.2", _SMALL),
    "no_policy.{}": ("no-policy", "deaths", "4519392", "1244497", _INITIAL),
    "no_eu_policy.{}_increase": ("no-eu-policy", "extra_deaths_pct", "4115", "83", _INITIAL),
    "no_uk_policy.{}_increase": ("no-uk-policy", "extra_deaths_pct", "49", "3932", _INITIAL),
    "best_performers.{}_increase": (
        "best-performers",
        "extra_deaths_pct",
        "-37",
        "-42",
        "The search finds other leaders among our regions.",
    ),
}
# Tables 2, 3, 10 and 11: the regression, the term and its coefficient.
_REGRESSIONS: dict[str, tuple[int, str, str, str | None]] = {
    "tourism.ols": (2, "OLS, total", "log_arrivals", "1.240"),
    "tourism.ols_domestic": (2, "OLS, domestic", "log_arrivals", "1.411"),
    "tourism.ols_foreign": (2, "OLS, foreign", "log_arrivals", "0.767"),
    "tourism.iv": (2, "IV, total", "log_arrivals", "1.282"),
    "tourism.iv_domestic": (2, "IV, domestic", "log_arrivals", "1.505"),
    "tourism.iv_foreign": (2, "IV, foreign", "log_arrivals", "0.805"),
    "tourism.with_population": (2, "With population, total", "log_arrivals", None),
    "tourism.quartile": (3, "Quartile, total", "upper_quartile", "2.036"),
    "tourism.quartile_domestic": (3, "Quartile, domestic", "upper_quartile", "1.378"),
    "tourism.quartile_foreign": (3, "Quartile, foreign", "upper_quartile", "2.133"),
    "density.alone": (10, "(1)", "log_density", "0.018"),
    "density.with_controls": (10, "(3)", "log_density", "0.016"),
    "density.larger_outbreaks": (10, "(1), 100 deaths or more", "log_density", None),
    "index.containment_and_health": (
        11,
        "containment_and_health",
        "containment_and_health",
        "-0.035",
    ),
    "index.stringency": (11, "stringency", "stringency", "-0.006"),
    "index.government_response": (11, "government_response", "government_response", "-0.031"),
    "index.stringency_since_onset": (11, "stringency, since onset", "stringency", None),
}


def replicate(bench: Workbench) -> list[Figure]:
    """Every figure, computed now."""
    paper = bench.run("regions-paper", {})
    joint = bench.run("regions-paper", {"fit.method": "joint", "policies": {"actual": {}}})
    figures = [*_fit(paper, joint), *_policies(paper), *_regressions(paper)]
    ours = bench.run("regions", {"policies": {"actual": {}}})
    return [*map(_marked, figures), *_record(ours)]


def _marked(figure: Figure) -> Figure:
    """A match in anything that the start dates move rests on our reading of Table 9."""
    dated = figure.id.startswith(("index.", "density.", "best_performers.", "no_eu_policy."))
    if figure.matches and (dated or figure.id == "no_policy.eu"):
        return replace(figure, reason=_DATES, calibrated=True)
    return figure


def _record(ours: Output) -> Iterator[Figure]:
    """The scenario `regions` against what happened."""
    yield Figure("record.closed_share", "Fitted to GDP", None, ours.summary["closed_share"])
    for name, key, what in (
        ("loss_observed", "observed_loss_pct", "GDP lost over the timeline, %"),
        ("loss_model", "model_loss_pct", "The same in the model, in sample"),
        ("gdp_rmse_held_out", "rmse_held_out", "Error in GDP, points: each country held out"),
        ("gdp_rmse_plain_mean", "rmse_of_plain_mean", "The same for the other countries' mean"),
    ):
        yield Figure(f"record.{name}", what, None, ours.summary["gdp"][key])


def _fit(paper: Output, joint: Output) -> Iterator[Figure]:
    ours, better = (
        run.tables["places"].groupby("group")[["observed_deaths", "model_deaths"]].sum()
        for run in (paper, joint)
    )
    for group, observed, error in (("EU", "133063", "-20.5"), ("UK", "40672", "-25.0")):
        key, seen = group.lower(), ours["observed_deaths"][group]
        source = "France's deaths here are in hospitals only, and Croatia is left out."
        yield Figure(f"observed.{key}", "Table 12, deaths", observed, seen, source)
        missed, left = (100 * (fit["model_deaths"][group] / seen - 1) for fit in (ours, better))
        yield Figure(f"paper_fit.{key}_error", "Table 12, % of deaths", error, missed, _DATA)
        yield Figure(f"joint_fit.{key}_error", "The same by the joint inversion", None, left)


def _policies(paper: Output) -> Iterator[Figure]:
    groups = paper.tables["groups"].set_index(["policy", "group"])
    for name, (policy, column, eu, uk, reason) in _POLICIES.items():
        for group, value in (("EU", eu), ("UK", uk)):
            what = f"Section 6.3, {policy}: {column}"
            yield Figure(
                name.format(group.lower()), what, value, groups[column][policy, group], reason
            )
    places = paper.tables["places"].set_index("place")
    for place, printed in (("UKD6", "59.6"), ("UKF3", "28.7")):
        what, ours = "Table 13, % of trade within the region", places["trade_own_pct"][place]
        yield Figure(f"own_trade.{place.lower()}", what, printed, ours, "Our flows are estimated.")


def _regressions(paper: Output) -> Iterator[Figure]:
    estimates = paper.tables["regressions"].set_index(["specification", "term"])["estimate"]
    for name, (table, specification, term, printed) in _REGRESSIONS.items():
        reason = _SAMPLES[name.partition(".")[0]]
        yield Figure(
            name, f"Table {table}: {specification}", printed, estimates[specification, term], reason
        )
