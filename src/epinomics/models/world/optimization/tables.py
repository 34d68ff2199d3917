"""An optimum and the evidence for it, as the tables and the summary of a result."""

from typing import Any

import numpy as np
import pandas as pd

from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.losses import Losses, losses_of, world_weights
from epinomics.models.world.optimization.chooser import Chooser, Optimum
from epinomics.policy.search import efficient
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import warn
from epinomics.support.wording import listing
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables


def case_tables(name: str, file: str, chooser: Chooser, world: World, optimum: Optimum) -> Tables:
    """`optima`, with one row, and `targets`, with one per place that chooses."""
    targets, playing = chooser.targets, chooser.targets.playing
    before = losses_of(world, targets.solver.solve(targets.baseline))
    after = losses_of(world, targets.trajectory(optimum.targets))
    people, weights = world.observations.population * playing, world_weights(world) * playing
    choosing = playing & ~world.spared
    row = {
        "case": name,
        "value_of_life": world.reference_value_of_life,
        "mean_target": optimum.targets[choosing].mean(),
        "weighted_target": np.average(optimum.targets, weights=people * choosing),
        "deaths": after.deaths @ playing,
        "income_loss_pct": np.average(after.income_loss_pct, weights=people),
        "welfare_loss_pct": np.average(after.welfare_loss_pct, weights=weights),
        "baseline_deaths": before.deaths @ playing,
        "baseline_income_loss_pct": np.average(before.income_loss_pct, weights=people),
        "baseline_welfare_loss_pct": np.average(before.welfare_loss_pct, weights=weights),
        "largest_gain": optimum.equilibrium.gains.max() if optimum.equilibrium else np.nan,
        "scenario": f"{file}.toml",
        **in_gdp(world, after, playing),
        **{f"baseline_{key}": x for key, x in in_gdp(world, before, playing).items()},
    }
    by_place = to_table(
        {"case": [name], "place": world.observations.places},
        target_r=_that_matter(world, optimum.targets),
        welfare_gain_pct=before.welfare_loss_pct - after.welfare_loss_pct,
    )
    return {"optima": pd.DataFrame([row]), "targets": by_place[playing]}


def in_gdp(world: World, losses: Losses, playing: Flags) -> dict[str, float]:
    """All deaths and lost output, over the places that play."""
    gdp = world.gdp * playing
    return {
        "all_deaths": float(losses.all_deaths @ playing),
        "gdp_loss_pct": float(np.average(losses.gdp_loss_pct, weights=gdp)),
        "gdp_loss": float(losses.gdp_loss_pct @ gdp) / 100,
    }


def warn_at_bounds(world: World, targets: "pd.Series[float]") -> None:
    """A best target, by place, is only the best of those allowed."""
    low, high = world.settings.optimize.bounds
    if len(held := targets.index[np.isclose(targets, high) | np.isclose(targets, low) & (low > 0)]):
        warn(
            f"The best target for {listing(held)} is at an end of optimize.bounds ({low:g} to "
            f"{high:g}). One beyond it could be better."
        )


def _that_matter(world: World, targets: Floats) -> Floats:
    return np.where(world.spared, np.nan, targets)


def evidence(chooser: Chooser, world: World, optimum: Optimum) -> Tables:
    """What the search saw: the `frontier`, or the `proof` and every one of the `deviations`."""
    places = world.observations.places
    if proof := optimum.equilibrium:
        tried = [
            to_table(
                {"place": [place], "target_r": pd.Index(scan.actions)},
                gain_pct=scan.payoffs - scan.payoffs[scan.actions == action],
            )
            for place, scan, action in zip(places, proof.scans, proof.actions, strict=True)
        ]
        return {
            "proof": to_table(
                {"place": places},
                target_r=_that_matter(world, proof.actions),
                best_deviation=_that_matter(world, np.array([scan.best for scan in proof.scans])),
                largest_gain=proof.gains,
                targets_checked=np.array([len(scan.actions) for scan in proof.scans]),
            ),
            "deviations": pd.concat(tried, ignore_index=True),
        }
    playing = chooser.targets.playing
    people, weights = world.observations.population * playing, world_weights(world) * playing
    rows = []
    for target, trajectory in (optimum.line or {}).items():
        losses = losses_of(world, trajectory)
        income = np.average(losses.income_loss_pct, weights=people)
        rows.append(
            {
                "target_r": target,
                "deaths": losses.deaths @ playing,
                "income_loss_pct": income,
                "welfare_loss_pct": np.average(losses.welfare_loss_pct, weights=weights),
                **in_gdp(world, losses, playing),
            }
        )
    frontier = pd.DataFrame(rows)
    frontier["efficient"] = efficient(*frontier[["deaths", "income_loss_pct"]].to_numpy().T)
    frontier["efficient_in_gdp"] = efficient(*frontier[["all_deaths", "gdp_loss_pct"]].to_numpy().T)
    return {"frontier": frontier}


def optimum_summary(
    goal: str, world: World, optimum: Optimum, best: "pd.Series[Any]", tables: Tables
) -> dict[str, Any]:
    """The summary's entry `optimum`. `best` is the benchmark's row of the table `optima`."""
    options, places = world.settings.optimize, world.observations.places
    weights = pd.Series(world_weights(world), places)
    losses = tables["outcomes"].pivot(index="place", columns="policy", values="welfare_loss_pct")
    summary = {
        "goal": goal,
        "policy": list(world.settings.policies)[1],
        "scenario": best["scenario"],
        "place": options.place,
        "target": optimum.targets[0] if optimum.line else None,
        "targets": None
        if optimum.line
        else dict(zip(places, _that_matter(world, optimum.targets), strict=True)),
        "mean_target": best["mean_target"],
        "weighted_target": best["weighted_target"],
        "welfare_gain_pct": best["baseline_welfare_loss_pct"] - best["welfare_loss_pct"],
        "world_welfare_loss_pct": (weights @ losses)[list(world.settings.policies)].to_dict(),
        "proof": None,
    }
    if proof := optimum.equilibrium:
        summary["proof"] = {
            "largest_gain": proof.gains.max(),
            "place": places[proof.gains.argmax()],
            "tolerance": options.tolerance,
            "targets_checked": min(len(scan.actions) for scan in proof.scans),
            "rounds": proof.rounds,
        }
    return summary
