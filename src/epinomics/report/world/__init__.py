"""The report of the `world` model."""

from epinomics.report.page import Page, View
from epinomics.report.world.optimum import optimum_page
from epinomics.report.world.simulation import simulation_page


def page(view: View) -> Page:
    """What the report holds."""
    return optimum_page(view) if "optimum" in view.summary else simulation_page(view)
