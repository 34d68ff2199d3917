"""The `outbreak` model, as the rest of the package runs it."""

from typing import Any

from epinomics.models.outbreak import optimization, outputs
from epinomics.models.outbreak.calibration import calibrate
from epinomics.models.outbreak.context import Context, read_context
from epinomics.models.outbreak.inputs import TABLES
from epinomics.models.outbreak.policies import plan_of
from epinomics.models.outbreak.settings import Settings
from epinomics.models.outbreak.simulation import Simulation, simulate
from epinomics.scenario.headline import Headline
from epinomics.scenario.model import Model
from epinomics.scenario.outputs import Output
from epinomics.scenario.overrides import touches
from epinomics.scenario.replication import Figure, Workbench
from epinomics.tables.schema import Tables


class OutbreakModel(Model[Settings, Context, Context, Simulation]):
    """Responses to the next pathogen. Nothing is fitted, so trials share only the tables."""

    settings = Settings
    tables = TABLES
    goals = optimization.GOALS

    def check(self, settings: Settings, tables: Tables) -> Context:
        context = read_context(settings, tables)
        calibrate(settings, context)
        for name in settings.policies:
            plan_of(settings, name, context.industries)
        return context

    def refits(self, settings: Settings, key: str) -> bool:
        return touches(key, ("economy",))

    def simulate(self, settings: Settings, calibration: Context) -> Simulation:
        return simulate(settings, calibration)

    def headline(self, simulation: Simulation) -> Headline:
        return outputs.headline(simulation)

    def output(self, settings: Settings, simulation: Simulation) -> Output:
        return outputs.output(simulation)

    def valuation(self, settings: Settings, tables: Tables) -> dict[str, Any]:
        return {"currency": outputs.CURRENCY}

    def optimize(self, calibration: Context, goal: str) -> Output:
        return optimization.optimize(calibration, goal)

    def replicate(self, workbench: Workbench) -> list[Figure]:
        from epinomics.models.outbreak.replication import replicate

        return replicate()


MODEL = OutbreakModel()
