"""Settings that `world` refuses."""

import pytest

import epinomics
from tests.helpers.world import PLAIN


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("disease.efficacy_against_death", 0.5, "deadlier"),
        ("containment.effectiveness", 39, "less than or equal to 1"),
        ("policies.actual.vaccination", [{"coverage": 0.5}], "coverage, start and end together"),
        ("policies.actual.borders", [{"places": ["ALDD"], "closure": 1}], "Did you mean 'ALD'"),
        ("sensitivity.x", {"containment": {"effectiveness": 0.5}}, "other_effectiveness"),
    ],
)
def test_bad_settings_are_refused(key, value, message):
    with pytest.raises(epinomics.InputError, match=message):
        epinomics.check(PLAIN, overrides={key: value})


def test_a_case_cannot_ask_for_a_fit_that_was_not_made():
    case = {"sensitivity.x": {"containment": {"pass_through": "fitted"}}}
    with pytest.raises(epinomics.InputError, match="needs a fit"):
        epinomics.check(PLAIN, overrides=case | {"containment.pass_through": 1})
