"""Draws of `world` with one policy and its quick refit."""

from pathlib import Path

import epinomics
from benchmarks.common import Line, best_time, peak_with_two_workers, process

ONE_POLICY = {
    "policies": {"actual": {}},
    "sensitivity": None,
    "containment.other_effectiveness": [],
}


def run(draws, workers):
    return epinomics.run("world", overrides=ONE_POLICY, draws=draws, workers=workers)


def lines():
    run(2, 1)
    fixed, _ = best_time(lambda: run(2, 1), 2)
    two, _ = best_time(lambda: run(1000, 2), 1)
    yield Line("1,000 draws of world, on two workers", two, 60, "s")
    one, _ = best_time(lambda: run(4000, 1), 1)
    two, _ = best_time(lambda: run(4000, 2), 1)
    each = (one - fixed) / 4000
    yield Line(
        f"  4,000 on one ({1000 * each:.0f} ms each, after {fixed:.0f} s) over two",
        one / two,
        1.7,
        "x",
        True,
    )
    *_, peak = process(str(Path(__file__)), repeats=1, warm_up=False)
    yield Line("  peak memory of 10,000, all processes together", float(peak), 2, "GB")


if __name__ == "__main__":
    run(10_000, 2)
    print(peak_with_two_workers())
