"""Our figures beside those of Cunat and Zymek (2020)."""

from collections.abc import Iterator
from dataclasses import replace

from epinomics.scenario.outputs import Output
from epinomics.scenario.replication import Figure, Workbench

# Table 1: our id, then the form, the term, the coefficient and its standard error.
_TABLE_1 = {
    "gravity.distance": ("structural", "log_distance", "-1.907", "0.013"),
    "gravity.contiguity": ("structural", "contiguity", "0.971", "0.053"),
    "naive.distance": ("naive", "log_distance", "-1.925", "0.015"),
    "naive.contiguity": ("naive", "contiguity", "0.977", "0.057"),
    "naive.population": ("naive", "log_origin_population", "0.502", "0.029"),
    "naive.destination_population": ("naive", "log_destination_population", "0.502", "0.029"),
}
_POLICIES = {"day0": "day-0", "day13": "day-13", "day13_announced": "day-13-announced"}
# Table 2, by daily consumption and elasticity, for those three policies.
_TABLE_2 = {
    (126, 3.3): ("1.039", "0.032", "-0.013"),
    (126, 2): ("1.028", "0.021", "-0.017"),
    (126, 10): ("1.050", "0.043", "-0.008"),
    (1040, 2): ("1.489", "0.042", "-0.020"),
    (1040, 3.3): ("1.500", "0.056", "-0.015"),
    (1040, 10): ("1.51", "0.064", "-0.010"),
}
_OWN = (
    "The paper gives no mid-points or neighbours, nor a place's distance from itself. We chose 1 "
    "km, and made each place its own neighbour, because that comes near its estimates."
)
_CLOSER = {"gravity.centres": "box", "gravity.population": "current"}
_READING = (
    "It rests on mid-2018 populations and the middles of bounding boxes, a reading chosen because "
    "it comes nearer still to the paper's estimates."
)
_SHORT_DAYS = 94
_SHORT = (
    f"It rests on stopping after {_SHORT_DAYS} days, a horizon chosen to reach the paper's figures "
    "for day 13. Deaths that are only put off then count as saved."
)
_SECOND_WAVE = (
    "The quarantine ends with tens of thousands still infected, and a second wave follows. The "
    "paper's figure looks like one from a shorter horizon."
)
_MOBILITY = (
    "Our cost of lost mobility is higher than the paper's, for no known reason; and its gain from "
    "the unexpected quarantine needs fewer deaths, which its text says are equal."
)


def replicate(workbench: Workbench) -> list[Figure]:
    """Every figure, computed now."""
    paper = workbench.run("mobility", {})
    closer = workbench.run("mobility", {**_CLOSER, "policies": {"do-nothing": {}}})
    short = workbench.run("mobility", {"timeline.days": _SHORT_DAYS})
    return [
        *_table_1(paper, "", _OWN),
        *_text(paper),
        *_table_2(paper),
        *_table_1(closer, "closer.", _READING),
        *(
            replace(
                figure,
                id=f"short.{figure.id}",
                what=f"{figure.what}, {_SHORT_DAYS} days",
                reason=_SHORT,
                calibrated=True,
            )
            for figure in _table_2(short)
        ),
        _permanent(workbench),
        *_growth(paper),
    ]


def _table_1(run: Output, prefix: str, reason: str) -> Iterator[Figure]:
    fits = run.tables["coefficients"].set_index(["form", "term"])
    for name, (form, term, estimate, error) in _TABLE_1.items():
        for suffix, what, printed, column in (
            ("", f"Table 1, {form}", estimate, "estimate"),
            ("_se", "Its standard error", error, "standard_error"),
        ):
            ours = fits[column][form, term]
            yield Figure(prefix + name + suffix, what, printed, ours, reason, calibrated=True)


def _permanent(workbench: Workbench) -> Figure:
    policies = {"do-nothing": {}, "for-ever": {"quarantine": [{"permanent": True}]}}
    run = workbench.run("mobility", {"policies": policies, "disease.fatality_rate": 0})
    cost = run.summary["policies"]["for-ever"]["welfare_loss_pct"]
    return Figure("permanent.cost", "Eq. 8, % of consumption for ever", None, cost)


def _growth(paper: Output) -> Iterator[Figure]:
    growth = paper.tables["growth"]
    for name, what, ours, seen in (
        ("ratio", "as a ratio", "model", "observed"),
        ("per_head", "as new cases per head", "model_per_100k", "observed_per_100k"),
        ("no_model", "the same for first cases per head", "first_per_100k", "observed_per_100k"),
    ):
        what = f"Correlation with growth by region, {what}"
        yield Figure(f"growth.{name}", what, None, growth[ours].corr(growth[seen]))


def _text(paper: Output) -> Iterator[Figure]:
    ours = paper.tables["policies"].set_index("policy")
    people = paper.tables["places"]["population"].sum()
    peak, ever = 1e5 * ours["peak_infected"] / people, 100 * ours["infections"] / people
    yield Figure("do_nothing.peak_per_100k", "Section 4.1", "18500", peak["do-nothing"])
    yield Figure("do_nothing.peak_day", "Section 4.1", "67", ours["peak_day"]["do-nothing"])
    yield Figure("do_nothing.deaths", "Section 4.1", "494000", ours["deaths"]["do-nothing"])
    yield Figure("do_nothing.ever_infected", "Section 4.1, %", "85", ever["do-nothing"])
    yield Figure("day0.ever_infected", "Section 4.2.1, %", "60", ever["day-0"], _SECOND_WAVE)
    yield Figure("day13.peak_per_100k", "Section 4.2.2", None, peak["day-13"])


def _table_2(paper: Output) -> Iterator[Figure]:
    gains = paper.tables["welfare"].set_index(
        ["daily_consumption", "mobility_elasticity", "policy"]
    )
    for row, ((consumption, elasticity), printed) in enumerate(_TABLE_2.items()):
        for (name, policy), value in zip(_POLICIES.items(), printed, strict=True):
            variant = f"_{consumption}_theta{elasticity:g}" if row else ""
            yield Figure(
                f"{name}.welfare{variant}",
                f"Table 2, theta {elasticity:g}, ${consumption} a day",
                value,
                gains["welfare_gain_pct"][consumption, elasticity, policy],
                _SECOND_WAVE if name == "day0" else _MOBILITY,
            )
