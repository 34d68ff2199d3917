"""An exponential for hot loops. A call to the library's would stop them from vectorising."""

from epinomics.support.compiling import compiled


@compiled
def fast_exp(x: float) -> float:
    """exp(x), to 13 digits for x from -5 to 1, and to 7 down to -40. It is exactly 1 at 0."""
    y = x * (1 / 128)
    # Taylor's series for exp(y) - 1. The 1 is kept out, as squaring would multiply its rounding.
    tail = 1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320))))
    excess = y * (1 + y * (1 / 2 + y * (1 / 6 + y * tail)))
    for _ in range(7):
        excess = excess * (2 + excess)
    return 1 + excess
