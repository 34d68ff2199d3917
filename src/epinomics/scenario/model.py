"""What a model provides, and the one route by which it is run."""

from abc import ABC, abstractmethod
from typing import Any, Generic, NamedTuple, TypeVar, cast

import pandas as pd

from epinomics.scenario.headline import Headline
from epinomics.scenario.outputs import Output, policy_table
from epinomics.scenario.replication import Figure, Workbench
from epinomics.scenario.settings import PolicyScenario, Scenario
from epinomics.tables.labels import Axes, to_table
from epinomics.tables.schema import Tables, TableSchema

Settings = TypeVar("Settings", bound=Scenario)
Context = TypeVar("Context")
Calibration = TypeVar("Calibration")
Simulation = TypeVar("Simulation")


class Run(NamedTuple):
    """What each step of one run gave. Draws go on from the first two."""

    calibration: Any
    simulation: Any
    output: Output


class Model(ABC, Generic[Settings, Context, Calibration, Simulation]):
    """A model takes checked settings and tables, and never opens a file.

    Every run is `check`, `calibrate` and `simulate`. A single run ends with `output`; each point
    of a sweep, and each draw, ends with `headline`. A subclass must give `settings`, `tables` and
    `simulate`. If that returns a `Headline` of policies, all else has a default.

    Attributes
    ----------
    settings
        The class of its scenarios.
    tables
        The tables that it reads.
    goals
        What `optimize` can search for.
    holdable
        Dotted keys that enter the calibration, but that `simulate` can also change after it. That
        asks "what if this were wrong, and all else as fitted?".
    """

    settings: type[Settings]
    tables: tuple[TableSchema, ...]
    goals: tuple[str, ...] = ()
    holdable: tuple[str, ...] = ()

    def check(self, settings: Settings, tables: Tables) -> Context:
        """Check settings and tables against each other, and return all that `calibrate` needs.

        It solves nothing, and raises `InputError`. By default it returns the tables.
        """
        return cast(Context, tables)

    def calibrate(self, context: Context) -> Calibration:
        """Fit what all policies share. The answer must pickle. By default it is the context."""
        return cast(Calibration, context)

    def refits(self, settings: Settings, key: str) -> bool:
        """Whether a dotted key enters the calibration. Trials that differ in no such key share one.

        By default every key does, which is never wrong.
        """
        return True

    def refits_quickly(self, settings: Settings) -> tuple[str, ...]:
        """Keys for which `simulate` mends the fit itself, if `uncertainty.refit` is "quick"."""
        return ()

    @abstractmethod
    def simulate(self, settings: Settings, calibration: Calibration) -> Simulation:
        """Run every policy in `settings`.

        They may differ from the calibration's in keys that are `holdable` or that `refits` denies.
        """

    def headline(self, simulation: Simulation) -> Headline:
        """What a sweep or a draw keeps. By default the simulation is already that."""
        if not isinstance(simulation, Headline):
            raise TypeError(
                "`simulate` must return a Headline, unless the model defines `headline`."
            )
        return simulation

    def output(self, settings: Settings, simulation: Simulation) -> Output:
        """A run's summary and tables. By default the headline's, as `policies` and `curves`."""
        headline = self.headline(simulation)
        names = [label["policy"] for label in headline.labels]
        policies = dict(zip(names, headline.outcomes, strict=True))
        tables = {"policies": policy_table(policies)}
        parts = []
        for name, curve in headline.curves.items():
            axes: Axes = {"curve": [name], "policy": curve.policies, "place": curve.places}
            parts.append(to_table({**axes, "date": curve.dates}, value=curve.values[None]))
        if parts:
            tables["curves"] = pd.concat(parts, ignore_index=True)
        baseline = settings.baseline_name if isinstance(settings, PolicyScenario) else names[0]
        return Output(settings, {"baseline": baseline, "policies": policies}, tables)

    def valuation(self, settings: Settings, tables: Tables) -> dict[str, Any]:
        """A sweep's `currency`, by default `economy.currency`; and `gdp_loss_of` if not output."""
        return {"currency": getattr(getattr(settings, "economy", None), "currency", None)}

    def optimize(self, calibration: Calibration, goal: str) -> Output:
        """The best policy for one of the `goals`, run beside the baseline."""
        raise NotImplementedError

    def replicate(self, workbench: Workbench) -> list[Figure]:
        """Our figures beside those of the model's paper. By default there are none."""
        return []

    def run(self, settings: Settings, tables: Tables) -> Run:
        """Every step of a single run."""
        calibration = self.calibrate(self.check(settings, tables))
        simulation = self.simulate(settings, calibration)
        return Run(calibration, simulation, self.output(settings, simulation))

    def search(self, settings: Settings, tables: Tables, goal: str) -> Output:
        """Every step of a search for the best policy."""
        return self.optimize(self.calibrate(self.check(settings, tables)), goal)


AnyModel = Model[Any, Any, Any, Any]
