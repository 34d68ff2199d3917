"""Every model says how far to trust it, in its reports and in the manual alike."""

import runpy

import pytest

import epinomics
from epinomics.runs.registry import MODELS, trust_of
from epinomics.runs.scenario import open_scenario
from epinomics.runs.trust import trust_for
from tests.helpers.folders import ROOT
from tests.helpers.trust import FIGURE, assert_states, assert_tied, names_of, readme_bullets


def test_the_manual_has_the_same_facts_for_every_model():
    docs = ROOT / "docs"
    assert all(trust_of(model) for model in MODELS)
    written = (docs / "trust.md").read_text(encoding="utf-8")
    assert written == runpy.run_path(str(docs / "make_trust.py"))["page"]()


@pytest.mark.parametrize(
    ("name", "changes", "shown"),
    [
        ("regions", {}, True),
        ("regions-paper", {}, True),
        ("regions", {"policies": {"actual": {}}}, True),
        ("regions", {"restrictions.closed_share": 0.5}, False),
        ("regions", {"fit.onset.ITC4": "2020-03-01"}, False),
        ("regions", {"data.daily": "mine.csv"}, False),
        ("regions-demo", {}, False),
        ("sectors", {"policies.more-testing.testing": [], "policies.actual.topic": None}, True),
        ("sectors", {"policies.best-case.schools": []}, False),
        ("world", {"policies": {"actual": {}}}, True),
        ("outbreak", {"data": "THA", "disease.r0": 2}, True),
        ("outbreak", {"containment.closure": 0.1}, False),
    ],
)
def test_checks_are_shown_only_where_they_hold(name, changes, shown):
    scenario = open_scenario(name, changes).settings.model_dump(mode="json")
    assert bool(trust_for(scenario).checks) == shown


def test_a_report_on_other_data_keeps_what_is_left_out_but_no_figures(tmp_path):
    page = epinomics.run("mobility-demo").save(tmp_path / "out").read_text(encoding="utf-8")
    assert "housing and congestion" in page
    assert "0.997" not in page.partition('id="trust"')[2].partition("</section>")[0]


def test_the_readme_has_figures_only_where_a_models_test_ties_them():
    tied = tuple(name for model in MODELS for name in names_of(model))
    assert [b for b in readme_bullets() if FIGURE.search(b) and not b.startswith(tied)] == []


def test_a_figure_that_is_wrong_or_untied_is_caught():
    text = "COVID-19's R0 in 2020: -0.12, 1.3% of 119,000, and 4.9 million."
    assert_states(text, [-0.1249, 1.26, 118_700, 4.94e6])
    for wrong in ([-0.1251, 1.26, 118_700, 4.94e6], [-0.12, 1.3, 118_400, 4.9e6], [-0.12]):
        with pytest.raises(AssertionError):
            assert_states(text, wrong)
    with pytest.raises(AssertionError, match="Not tied"):
        assert_tied("regions", {"168 European": [168]})
