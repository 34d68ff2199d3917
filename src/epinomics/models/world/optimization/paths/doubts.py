"""Where a best path exploits the model, and says little about the world."""

import numpy as np

from epinomics.models.world.dynamics.days import INFECTIOUS
from epinomics.models.world.optimization.paths.game import Steps
from epinomics.models.world.policies import Plan
from epinomics.support.messages import warn
from epinomics.support.wording import amount, listing

_LAST_WAVE = 1.5  # Times the illness at the end under the constant targets.


def report_exploits(steps: Steps, plan: Plan) -> None:
    """A warning for each."""
    world, players = steps.targets.world, steps.players
    observations, days = world.observations, len(plan.level)
    if not world.coupled.epidemic.squared:
        warn(
            "The cost of containment is linear here, and the economy sees only each period's mean. "
            "So a path gains by sawing: it locks down as each period opens, and lifts everything "
            "as it ends. Only optimize.change_cost holds that back. Take no advice from its timing."
        )
    people = observations.population[players]
    ill = steps.daily(plan)[:, INFECTIOUS, players] * people
    begun = np.arange(days)[:, None] >= observations.onset[players]
    if (gone := ((ill < 1) & begun).any(axis=0)).any():
        warn(
            "The path takes illness below one person in "
            f"{listing(np.array(observations.places)[players][gone])}, and then lets that fraction "
            "grow again. In life the disease would die out or be brought in: see "
            "disease.imports_per_million."
        )
    usual = steps.daily(steps.targets.plan(steps.constant))[-1, INFECTIOUS, players] @ people
    if ill[-1].sum() > _LAST_WAVE * usual + 1:
        warn(
            f"The path ends with {amount(ill[-1].sum())} people infectious, against "
            f"{amount(float(usual))} under the constant targets, as nobody is infected after the "
            "timeline. Raise optimize.end_penalty."
        )
