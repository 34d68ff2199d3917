"""The `sectors` model, as the rest of the package runs it."""

from typing import Any

from epinomics.models.sectors import optimization, outputs, replication
from epinomics.models.sectors.calibration import Calibration, calibrate
from epinomics.models.sectors.context import Context, read_context
from epinomics.models.sectors.inputs import TABLES
from epinomics.models.sectors.policies import checked_plans
from epinomics.models.sectors.settings import Settings
from epinomics.models.sectors.simulation import Simulation, simulate
from epinomics.scenario.headline import Headline
from epinomics.scenario.model import Model
from epinomics.scenario.outputs import Output
from epinomics.scenario.overrides import split_key
from epinomics.scenario.replication import Figure, Workbench
from epinomics.tables.schema import Tables


class Sectors(Model[Settings, Context, Calibration, Simulation]):
    """Which industries can reopen (Burzynski et al. 2021)."""

    settings = Settings
    tables = TABLES
    goals = optimization.GOALS

    def check(self, settings: Settings, tables: Tables) -> Context:
        context = read_context(settings, tables)
        checked_plans(context.settings, context)
        return context

    def calibrate(self, context: Context) -> Calibration:
        return calibrate(context)

    def refits(self, settings: Settings, key: str) -> bool:
        """All keys do, but those of a policy that was not in force."""
        section, *rest = split_key(key)
        return section != "policies" or not rest or rest[0] in settings.fitted_policies

    def simulate(self, settings: Settings, calibration: Calibration) -> Simulation:
        return simulate(settings, calibration)

    def headline(self, simulation: Simulation) -> Headline:
        return outputs.headline(simulation)

    def output(self, settings: Settings, simulation: Simulation) -> Output:
        return outputs.output(simulation, simulation.calibration.range_of_fits())

    def valuation(self, settings: Settings, tables: Tables) -> dict[str, Any]:
        return {"currency": tables["country"]["currency"].iloc[0] if "country" in tables else None}

    def optimize(self, calibration: Calibration, goal: str) -> Output:
        return optimization.optimize(calibration, goal)

    def replicate(self, workbench: Workbench) -> list[Figure]:
        return replication.replicate(workbench)


MODEL = Sectors()
