"""The wording of outcomes that every model shares."""

import pytest

import epinomics
from epinomics.report.batch import findings
from epinomics.report.outcomes import difference, overview

BASE = {"deaths": 5000, "income_loss_pct": 1.0, "gdp_loss_pct": 2.0, "gdp_loss": 2e9}


@pytest.mark.parametrize(
    ("deaths", "lost", "currency", "ending"),
    [
        (3000, 5, "euros", "(3 billion euros): a cost of 1.5 million euros for each life saved"),
        (3000, 4, None, "a cost of 1% of a year's GDP for every 1,000 lives saved"),
        (6000, 1, "euros", "the stricter policy costs 1 million euros for each life saved"),
        (3000, 1, "euros", "output higher by 1.0% of a year's GDP (1 billion euros)"),
        (5000, 3, None, "the same deaths, and output lower by 1.0% of a year's GDP"),
        (3000, 2, "euros", "2,000 fewer deaths, and the same output"),
    ],
)
def test_a_life_has_a_cost_only_where_output_is_traded_for_it(deaths, lost, currency, ending):
    policy = {"deaths": deaths, "gdp_loss_pct": lost, "gdp_loss": lost * 1e9}
    assert difference(policy, BASE, currency).endswith(ending)


def test_output_stands_in_for_income_where_a_summary_has_it():
    summary = {"baseline": "a", "policies": {"a": BASE}, "currency": "euros"}
    table = overview(summary, "")
    assert table.header[2:] == ["Output lost, % of a year's GDP", "In euros, millions"]
    assert table.rows == [["a", "5,000", "2.00", "2,000.0"]]
    assert findings(list(BASE)) == ["deaths", "gdp_loss_pct", "gdp_loss"]
    old = {"deaths": 5000, "income_loss_pct": 1.0}
    assert overview({"baseline": "a", "policies": {"a": old}}, "").header[2:] == ["Income loss, %"]
    assert difference(old | {"income_loss_pct": 2}, old).endswith("2.00% instead of 1.00%")


def test_a_description_is_shown_as_text(tmp_path):
    changes = {"policies.do-nothing.description": "<b>Wait</b>"}
    result = epinomics.run("mobility-demo", overrides=changes)
    page = result.save(tmp_path / "out").read_text(encoding="utf-8")
    assert "do-nothing<small>&lt;b&gt;Wait&lt;/b&gt;</small>" in page
