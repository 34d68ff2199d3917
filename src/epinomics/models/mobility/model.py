"""The `mobility` model. Sweeps and draws share its gravity fit and its steady state."""

from typing import Any

from epinomics.models.mobility import optimization, outputs, replication
from epinomics.models.mobility.calibration import Calibration, calibrate
from epinomics.models.mobility.context import Context, check
from epinomics.models.mobility.inputs import TABLES
from epinomics.models.mobility.settings import Settings
from epinomics.models.mobility.simulation import Simulation, simulate
from epinomics.scenario.headline import Headline
from epinomics.scenario.model import Model
from epinomics.scenario.outputs import Output
from epinomics.scenario.overrides import touches
from epinomics.scenario.replication import Figure, Workbench
from epinomics.tables.schema import Tables

_FITTED_ON = ("cases", "gravity", "timeline", "welfare.annual_discount_factor")


class MobilityModel(Model[Settings, Context, Calibration, Simulation]):
    """Gravity, location choice and travel quarantines."""

    settings = Settings
    tables = TABLES
    goals = optimization.GOALS

    def check(self, settings: Settings, tables: Tables) -> Context:
        return check(settings, tables)

    def calibrate(self, context: Context) -> Calibration:
        return calibrate(context)

    def refits(self, settings: Settings, key: str) -> bool:
        return touches(key, _FITTED_ON)

    def simulate(self, settings: Settings, calibration: Calibration) -> Simulation:
        return simulate(settings, calibration)

    def headline(self, simulation: Simulation) -> Headline:
        return outputs.headline(simulation)

    def output(self, settings: Settings, simulation: Simulation) -> Output:
        return outputs.output(simulation)

    def valuation(self, settings: Settings, tables: Tables) -> dict[str, Any]:
        return outputs.valuation(settings)

    def optimize(self, calibration: Calibration, goal: str) -> Output:
        return optimization.optimize(calibration, goal)

    def replicate(self, workbench: Workbench) -> list[Figure]:
        return replication.replicate(workbench)


MODEL = MobilityModel()
