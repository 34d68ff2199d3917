"""`epinomics replicate` against a separate calculation on the same files."""

import json

import pandas as pd
import pytest

from epinomics.runs.replication import judge
from epinomics.scenario.replication import Figure

# The value and its tolerance.
INDEPENDENT = {
    "world": {
        "nafta.welfare_mexico": (1.3121, 0.002),
        "nafta.welfare_canada": (-0.0638, 0.002),
        "nafta.welfare_usa": (0.0848, 0.002),
        "nafta.imports_mexico": (118.28, 0.02),
        "fit.r_squared": (0.859, 0.01),
        "fit.nrmsd": (0.249, 0.01),
        "income_loss": (2.869, 0.03),
        "welfare_loss": (2.359, 0.03),
        "welfare_loss_simple": (1.672, 0.03),
        "autarky.income_loss": (2.933, 0.03),
        "autarky.welfare_loss": (2.435, 0.03),
        "deaths_saved_by_trade": (0.43, 0.2),
        "no_capital.welfare_loss": (4.018, 0.06),
        "no_capital_no_io.welfare_loss": (3.957, 0.06),
        "income_support.welfare_loss": (2.320, 0.03),
        "no_reinfection.welfare_loss": (2.321, 0.03),
        "mortality_3pct.welfare_loss": (2.435, 0.03),
        "r0_up_10pct.welfare_loss": (2.645, 0.03),
        "planner.target": (0.979, 0.01),
        "nash.weighted_target": (1.040, 0.03),
        "nash_5000.weighted_target": (0.783, 0.02),
        "nash_5000.mean_target": (0.601, 0.02),
        "nash_5000.countries_too_lax": (40, 1),
        "record.gdp_rmse_paper": (21.4, 0.3),
        "record.gdp_rmse_plain_mean": (3.71, 0.01),
        "record.deaths_ahead_4w_persistence": (0.585, 0.001),
        "record.deaths_ahead_8w_persistence": (0.945, 0.001),
        "record.deaths_ahead_12w_persistence": (1.206, 0.001),
        # Limits, not values: anything from 0 to twice the first figure.
        "record.gdp_rmse_held_out": (1.7, 1.7),
        "record.deaths_nrmsd": (0.015, 0.015),
        "record.deaths_ahead_4w": (0.265, 0.265),
        "record.deaths_ahead_8w": (0.425, 0.425),
        "record.deaths_ahead_12w": (0.55, 0.55),
    },
    "regions": {
        "observed.eu": (125320, 130),
        "observed.uk": (40782, 40),
        "paper_fit.eu_error": (-23.4, 5),
        "paper_fit.uk_error": (-29.9, 5),
        "joint_fit.eu_error": (1.4, 1.6),
        "joint_fit.uk_error": (1.0, 2),
        "geographic_share.eu": (11.8, 1.2),
        "geographic_share.uk": (10.2, 1.2),
        "no_policy.eu": (4900000, 450000),
        "no_policy.uk": (1268566, 90000),
        "no_uk_policy.eu_increase": (46.6, 12),
        "tourism.ols": (1.022, 0.03),
        "tourism.iv": (1.067, 0.03),
        "record.closed_share": (0.39, 0.01),
        "record.loss_observed": (13.4, 0.2),
        "record.gdp_rmse_held_out": (5.34, 0.05),
        "record.gdp_rmse_plain_mean": (5.08, 0.01),
    },
    "sectors": {
        "lockdown.gdp": (-28.0, 0.3),
        "lockdown.construction": (-68.2, 0.7),
        "lockdown.accommodation": (-69.2, 0.7),
        "lockdown.finance": (-17.3, 0.7),
        "first_wave.cases": (4083, 200),
        "first_wave.peak": (1555, 130),
    },
    "transmission": {
        "table1.observations": (2990, 0),
        "table1.r0": (5.375, 0.005),
        "table1.stringency": (-2.087, 0.005),
        "table1.support": (-0.452, 0.005),
        "table1.threshold_effect": (-2.478, 0.005),
        "table1.threshold": (0.21, 0.015),
        "table2.observations": (5717, 0),
        "table2.r0": (5.341, 0.005),
        "table2.stringency": (-1.936, 0.005),
        "table2.vaccinated": (-1.608, 0.005),
        "table2.delta": (1.063, 0.005),
        "table1_fixed_lag10_mf2.threshold_effect.se_driscoll_kraay": (0.62, 0.005),
    },
    "mobility": {
        "gravity.distance": (-1.868, 0.02),
        "gravity.contiguity": (1.025, 0.04),
        "gravity.distance_se": (0.0124, 0.001),
        "naive.population": (0.501, 0.01),
        "do_nothing.peak_per_100k": (18555, 95),
        "do_nothing.peak_day": (67, 0),
        "do_nothing.deaths": (493856, 300),
        "day0.ever_infected": (67.9, 0.6),
        "day13.peak_per_100k": (17014, 120),
        "day0.welfare": (0.715, 0.02),
        "day13.welfare": (-0.029, 0.003),
        "day13_announced.welfare": (-0.017, 0.003),
        "closer.gravity.distance": (-1.899, 0.002),
        "closer.gravity.contiguity": (0.975, 0.002),
        "short.day13.welfare": (0.032, 0.001),
        "permanent.cost": (1.95, 0.005),
    },
}


@pytest.mark.parametrize("model", INDEPENDENT)
def test_figures_are_within_tolerance(real_data, cli, model):
    rows = {row["id"]: row for row in json.loads(cli("replicate", model, "--json").out)}
    expected = {f"{model}.{name}": pair for name, pair in INDEPENDENT[model].items()}
    assert {name: rows[name]["ours"] for name in expected} == {
        name: pytest.approx(value, abs=tolerance) for name, (value, tolerance) in expected.items()
    }
    for row in rows.values():
        assert bool(row["reason"]) == (row["status"] == "differs" or row["calibrated"])
        assert not (row["calibrated"] and "unknown" in row["reason"])


@pytest.mark.parametrize(
    ("printed", "ours", "status"),
    [
        ("2.00", 2.09, "matches"),
        ("2.00", 2.11, "differs"),
        ("0.08", 0.0848, "matches"),
        ("0.080", 0.0848, "differs"),
        (None, 1.0, "unpublished"),
    ],
)
def test_a_match_is_within_five_percent_or_equal_as_printed(printed, ours, status):
    assert judge("world", Figure("x", "", printed, ours))["status"] == status


def test_a_calibrated_match_keeps_its_reason_and_is_counted_apart(cli, monkeypatch):
    figures = [
        Figure("free", "", "1.0", 1.0),
        Figure("chosen", "", "1.0", 1.0, "The unit is ours.", calibrated=True),
        Figure("missed", "", "1.0", 2.0, "So is this one.", calibrated=True),
    ]
    rows = pd.DataFrame([judge("world", figure) for figure in figures])
    monkeypatch.setattr("epinomics.replicate", lambda model: rows.copy())
    listed = json.loads(cli("replicate", "--json").out)
    assert [(row["status"], row["calibrated"], row["reason"]) for row in listed] == [
        ("matches", False, ""),
        ("matches", True, "The unit is ours."),
        ("differs", False, "So is this one."),
    ]
    printed = cli("replicate").out
    assert "calibrated (1)" in printed
    assert "Matches: 1. Calibrated, by a choice made to reach the figure: 1. Differs: 1." in printed
