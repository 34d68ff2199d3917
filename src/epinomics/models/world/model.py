"""`world`, as the rest of the package runs it."""

from epinomics.models.world.calibration import (
    FITTED_ON,
    HOLDABLE,
    QUICKLY_REFITTED,
    Calibration,
    calibrate,
)
from epinomics.models.world.context import Context, check
from epinomics.models.world.inputs import TABLES
from epinomics.models.world.optimization import GOALS, check_goal, optimize
from epinomics.models.world.outputs.headline import headline
from epinomics.models.world.outputs.run import output
from epinomics.models.world.replication import replicate
from epinomics.models.world.settings import Settings
from epinomics.models.world.simulation import Simulation, simulate
from epinomics.scenario.headline import Headline
from epinomics.scenario.model import Model
from epinomics.scenario.outputs import Output
from epinomics.scenario.overrides import touches
from epinomics.scenario.replication import Figure, Workbench
from epinomics.tables.schema import Tables


class WorldModel(Model[Settings, Context, Calibration, Simulation]):
    """An epidemic inside a trade equilibrium."""

    settings = Settings
    tables = TABLES
    goals = GOALS
    holdable = HOLDABLE

    def check(self, settings: Settings, tables: Tables) -> Context:
        return check(settings, tables)

    def calibrate(self, context: Context) -> Calibration:
        return calibrate(context)

    def refits(self, settings: Settings, key: str) -> bool:
        return touches(key, FITTED_ON)

    def refits_quickly(self, settings: Settings) -> tuple[str, ...]:
        return QUICKLY_REFITTED if settings.disease.waves and settings.disease.r0 is None else ()

    def simulate(self, settings: Settings, calibration: Calibration) -> Simulation:
        return simulate(settings, calibration)

    def headline(self, simulation: Simulation) -> Headline:
        return headline(simulation)

    def output(self, settings: Settings, simulation: Simulation) -> Output:
        return output(simulation)

    def search(self, settings: Settings, tables: Tables, goal: str) -> Output:
        """A wrong goal is refused before the fit, and a search has no sensitivity cases."""
        check_goal(settings.optimize, goal)
        return super().search(settings.model_copy(update={"sensitivity": {}}), tables, goal)

    def optimize(self, calibration: Calibration, goal: str) -> Output:
        return optimize(calibration, goal)

    def replicate(self, workbench: Workbench) -> list[Figure]:
        return replicate(workbench)


MODEL = WorldModel()
