"""Labels on the chart of deaths against cost keep clear of each other and of the axis."""

import pandas as pd

from epinomics.report.frontier import Mark, frontier_chart


def drawn(most_deaths):
    deaths = [most_deaths, 3.4e6, 2.7e6]
    curve = pd.DataFrame({"lever": 1.0, "deaths": deaths, "cost": [4, 12, 13], "efficient": True})
    marks = Mark("actual", 1e7, 10), Mark("Best", 2.7e6, 13), [Mark("Beside it", 3.4e6, 12)]
    return frontier_chart(curve, *marks, lever="R", cost="Cost")


def test_room_for_labels_is_judged_on_the_axis_that_is_drawn():
    linear, log = drawn(25e6), drawn(30e6)
    assert "Beside it" in log.to_json()
    assert "Beside it" not in linear.to_json()
    low, high = linear.to_dict()["layer"][0]["encoding"]["y"]["scale"]["domain"]
    assert (2.7e6 - low) / (high - low) > 0.05
