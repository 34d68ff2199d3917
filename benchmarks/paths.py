"""The best paths of `world`, and one country against IPOPT."""

import numpy as np

from benchmarks.common import Line, best_time, process
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.optimization.chooser import Chooser
from epinomics.models.world.optimization.paths.game import Steps
from epinomics.models.world.optimization.targets import Targets
from epinomics.policy.paths import descend, with_change_cost
from epinomics.support.threads import one_thread
from tests.helpers.world import calibrated


def steps_for(goal):
    """From the best constant targets."""
    targets = Targets(TrajectorySolver(calibrated("world")[0]))
    constant = Chooser(targets).nash(targets.world, cooperative=goal == "planner")
    steps = Steps(targets, constant.targets, goal == "planner")
    return steps, steps.holding(constant.targets)


def search(goal):
    steps, start = steps_for(goal)
    print(best_time(lambda: steps.solve(start, certify=True), 2)[0])


def lines():
    from tests.oracles.world_path import ipopt_for

    for goal in ("planner", "nash"):
        program = f"from benchmarks.paths import search; search('{goal}')"
        _, peak, seconds = process("-c", program, repeats=1, warm_up=False)
        yield Line(f"Search and certificate, {goal}", float(seconds), 20, "s")
        yield Line("  peak memory of the whole process", peak, 2, "GB")
    steps, start = steps_for("nash")
    n = steps.targets.world.observations.places.index("DEU")
    cheap, stakes = steps.game().cheap(start)
    total = with_change_cost(cheap[n], 0.01, stakes[n])
    with one_thread():
        slow, theirs = best_time(ipopt_for(cheap[n], start[n], 0.01, stakes[n]))
        fast, ours = best_time(lambda: descend(total, start[n]), 20)
    what = f"Germany: IPOPT's solve ({slow:.2f} s) over ours ({1000 * fast:.1f} ms)"
    yield Line(what, slow / fast, 20, "x", at_least=True)
    yield Line("  largest gap between the paths", np.abs(ours - theirs).max(), 2e-3, "")
