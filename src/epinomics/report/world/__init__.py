"""The report of the `world` model."""

from epinomics.report.page import Page, View
from epinomics.report.world.simulation import simulation_page


def page(view: View) -> Page:
    """What the report holds."""
    return simulation_page(view)
