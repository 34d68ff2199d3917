"""The trade solver, one path of `world`, and the commands."""

from functools import partial

import numpy as np

from benchmarks.common import Line, best_time, command, process
from epinomics.models.world.dynamics.losses import losses_of
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.optimization.chooser import Chooser
from epinomics.models.world.optimization.targets import Targets
from tests.helpers.world import calibrated
from tests.oracles.world import Textbook

FIFTY_SECTORS = """
import epinomics
from epinomics.datasets.publishers.wiod import world_table
economy = epinomics.TradeEconomy.from_tables(**world_table(), elasticity=4)
base = epinomics.solve_trade(economy).economy
assert base.flows.shape == (50, 44, 44)
print(epinomics.solve_trade(base, trade_costs=1.25, labour={"CHN": 0.8}).seconds)
"""


CALIBRATION = """
import os, time
from tests.helpers.scenarios import prepared
from epinomics.models.world.calibration import at_other_effectiveness, calibrate
context = prepared("world")[2]
os.environ["EPINOMICS_CACHE"] = f"empty-{os.getpid()}"
for _ in range(2):
    started = time.perf_counter()
    list(at_other_effectiveness(calibrate(context)))
    print(time.perf_counter() - started)
"""


def calibration_lines():
    _, peak, output = process("-c", CALIBRATION, repeats=1)
    first, again = map(float, output.split())
    yield Line("Calibrating world, at three values of effectiveness", first, 20, "s")
    yield Line("  peak memory", peak, 2, "GB")
    yield Line("  again, from the cache", again, 1, "s")
    runs = [
        (TrajectorySolver(world), plans)
        for world, plans in map(calibrated, ("world", "world-paper"))
    ]
    for policy in ("actual", "hold-r-at-1"):
        # In turns, so that a busy machine slows both alike.
        times = [
            [best_time(partial(solver.solve, plans[policy]))[0] for solver, plans in runs]
            for _ in range(30)
        ]
        ours, papers = np.min(times, axis=0)
        what = f"Path '{policy}': world ({1000 * ours:.1f} ms) over world-paper"
        yield Line(what, ours / papers, 2, "x")


def lines():
    yield from calibration_lines()
    world, plans = calibrated("world-paper")
    solver, plan = TrajectorySolver(world), plans["actual"]
    fast, ours = best_time(lambda: losses_of(world, solver.solve(plan)), 50)
    slow, theirs = best_time(lambda: Textbook(world).solve(plan))
    names = ("deaths", "income_loss_pct", "welfare_loss_pct")
    gap = max(np.abs(getattr(ours, name) / getattr(theirs, name) - 1).max() for name in names)
    what = f"One path: textbook ({slow:.2f} s) over compiled ({1000 * fast:.1f} ms)"
    yield Line(what, slow / fast, 100, "x", at_least=True)
    yield Line("  largest relative gap in any country's deaths or losses", gap, 1e-6, "")
    _, peak, seconds = process("-c", FIFTY_SECTORS)
    yield Line("One equilibrium, 44 regions x 50 sectors", float(seconds), 2, "s")
    yield Line("  peak memory of the whole process", peak, 1, "GB")
    seconds, peak, _ = command("optimize", "world-paper", "--goal", "nash")
    yield Line("epinomics optimize world-paper --goal nash", seconds, 15, "s")
    yield Line("  peak memory", peak, 2, "GB")
    grid = 41 * 50 * 5 * slow
    yield Line(
        f"  a textbook grid search ({grid / 3600:.1f} h) over it", grid / seconds, 500, "x", True
    )
    search = best_time(lambda: Chooser(Targets(TrajectorySolver(world))).nash(world))[0]
    yield Line("  the one equilibrium and its proof alone (an aim)", search, 1, "s")
    yield Line("epinomics --help", command("--help")[0], 0.3, "s")
    yield Line("epinomics demo", command("demo")[0], 6, "s")
    yield Line("epinomics run world-paper", command("run", "world-paper")[0], 10, "s")
    yield Line(
        "epinomics run world, with its calibration cached", command("run", "world")[0], 10, "s"
    )
