"""The search for paths, on games with known answers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epinomics.errors import SolverError
from epinomics.policy.paths import PathGame, solve_paths


def game_of(loss, slope, players, steps, change_cost=0.0):
    """`loss` and `slope` take a player's path and the mean of the others'."""

    def others(paths, n):
        return (sum(paths) - paths[n]) / max(players - 1, 1)

    def cheap(paths):
        def alone(n):
            return lambda path: (loss(path, others(paths, n)), slope(path, others(paths, n)))

        return [alone(n) for n in range(players)], np.ones(players)

    return PathGame(
        players=[f"p{n}" for n in range(players)],
        losses=lambda paths: np.array([loss(x, others(paths, n)) for n, x in enumerate(paths)]),
        cheap=cheap,
        starts=[[np.zeros(steps), np.ones(steps)]] * players,
        change_cost=change_cost,
    )


@settings(max_examples=20, deadline=None)
@given(st.floats(-1.5, 0.5), st.floats(0, 3), st.integers(0, 99))
def test_a_quadratic_game_has_the_solution_of_its_linear_system(follow, change_cost, seed):
    wanted = np.random.default_rng(seed).uniform(0.3, 0.7, 6) * (1 - follow)
    game = game_of(
        lambda x, others: ((x - wanted - follow * others) ** 2).sum(),
        lambda x, others: 2 * (x - wanted - follow * others),
        3,
        6,
        change_cost,
    )
    best = solve_paths(game, [np.zeros(6)] * 3, tolerance=1e-6, max_rounds=200)
    changes = np.diff(np.eye(6), axis=0)
    exact = np.linalg.solve((1 - follow) * np.eye(6) + change_cost * changes.T @ changes, wanted)
    np.testing.assert_allclose(best.paths, [exact] * 3, atol=1e-3)


def test_the_certificate_finds_a_better_optimum_elsewhere():
    """A double well, whose deeper side is the further from the start."""
    game = game_of(
        lambda x, _: ((x - 0.2) ** 2 * (x - 0.8) ** 2 - 0.01 * x).sum(),
        lambda x, _: 2 * (x - 0.2) * (x - 0.8) * (2 * x - 1) - 0.01,
        1,
        3,
    )
    options = {"start": [np.full(3, 0.2)], "tolerance": 1e-6, "max_rounds": 9}
    assert solve_paths(game, **options, certify=False).paths[0].max() < 0.3
    best = solve_paths(game, **options)
    assert best.paths[0].min() > 0.8
    with pytest.raises(SolverError, match="'p0' could still remove"):
        solve_paths(game, **options | {"max_rounds": 2})
