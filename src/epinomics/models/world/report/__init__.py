"""The report of the `world` model."""

from epinomics.models.world.report.optimum import optimum_page
from epinomics.models.world.report.path import path_page
from epinomics.models.world.report.simulation import simulation_page
from epinomics.report.page import Page, View


def page(view: View) -> Page:
    """What the report holds."""
    if "optimum" not in view.summary:
        return simulation_page(view)
    return path_page(view) if "path" in view.tables else optimum_page(view)
