"""The report, in a browser."""

import pandas as pd
import pytest

import epinomics
from tests.helpers.reports import AWKWARD, assert_drawn


@pytest.mark.parametrize("width", [1200, 375])
def test_the_report_draws(result, tmp_path, open_report, width):
    page = open_report(result.save(tmp_path / "out"), width)
    assert_drawn(page, result)
    assert "a fit, not a forecast" in page.inner_text("body")
    assert "estimated trade" not in page.inner_text("body")
    assert all(
        epinomics.load(tmp_path / "out").chart(name).to_dict(validate=True)
        for name in result.charts
    )


def test_a_bare_scenario_with_awkward_names_has_a_report(data, tmp_path, open_report):
    data["places"] = data["places"].drop(columns="country")
    data["places"].loc[:3, "name"] = AWKWARD
    kept = {
        name: data[name] for name in ("places", "sectors", "trade", "production", "inputs", "daily")
    }
    result = epinomics.run({"model": "regions"}, data=kept)
    page = open_report(result.save(tmp_path / "out"))
    assert_drawn(page, result)
    assert set(AWKWARD) <= set(page.locator("option").all_text_contents())


def test_europe_is_fitted_within_two_percent_and_labelled(real_data, tmp_path, open_report):
    result = epinomics.run("regions")
    assert result.summary["fit"]["median_error_pct"] <= 2
    assert (len(result.tables["places"]), result.summary["trade"]) == (169, "estimated")
    report = result.save(tmp_path / "out")
    page = open_report(report, 390)
    assert_drawn(page, result)
    assert "Who infected whom (estimated trade)" in page.inner_text("body")
    assert "The first deaths of \u00cele de France were imputed" in page.inner_text("body")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert report.stat().st_size < 5e6
    real = epinomics.dataset("europe")["trade"].drop(columns="estimated")
    given = epinomics.run("regions", overrides={"policies": {"actual": {}}}, data={"trade": real})
    assert given.summary["trade"] == "given"
    pd.testing.assert_frame_equal(given.tables["fit"], result.tables["fit"])


def test_it_leads_with_both_halves_and_shows_neither_as_a_choice(result):
    page, outcomes = result._page, result.summary["policies"]
    assert "'do-nothing' has" in page.answer
    listed = [row[0] for row in page.overview.rows]
    assert listed == ["actual", "do-nothing", "none-in-brevia", "best-performers"]
    rows = page.sections[0].blocks[0].rows
    *parts, whole = (float(row[1].replace(",", "")) for row in rows)
    assert [row[0] for row in rows[:2]] == ["no-restrictions", "no-policy"]
    assert sum(parts) == pytest.approx(whole, abs=2)
    assert whole == round(outcomes["do-nothing"]["deaths"] - outcomes["actual"]["deaths"])
    assert "map-employment" in result.charts


@pytest.mark.slow
def test_draws_never_call_a_part_the_best():
    changes = {"uncertainty.draws": 4, "restrictions.closed_share": 0.4}
    chances = epinomics.run("regions-demo", overrides=changes).tables["chances"]
    assert not {"no-restrictions", "no-policy"} & set(chances["policy"])
    assert chances.groupby("outcome")["chance_best"].sum().to_numpy() == pytest.approx(1)
