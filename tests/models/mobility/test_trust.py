"""The figures that the manual and the README state."""

import epinomics
from tests.helpers.trust import assert_tied


def test_every_figure_is_computed(real_data):
    result = epinomics.run("mobility")
    growth = result.tables["growth"]
    fits = growth.corr(numeric_only=True)
    days = (growth["date"][0] - result.tables["daily"]["date"].min()).days
    per_head = fits["observed_per_100k"][["model_per_100k", "first_per_100k"]]
    assert_tied(
        "mobility",
        {
            "Great Britain's": [len(result.tables["places"])],
            "Daily flows": [result.summary["gravity"]["r_squared"]],
            "Growth in cases": [len(growth), days, fits["observed"]["model"], *per_head],
        },
    )
