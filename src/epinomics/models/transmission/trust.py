"""How `transmission` fares against what happened."""

from epinomics.report.trust import IN_SAMPLE, OUT_OF_SAMPLE, Trust

TRUST = Trust(
    "Reported cases of COVID-19, and simulated epidemics",
    (
        (
            "Reproduction numbers by the renewal fit, which `epinomics rt` uses",
            "None is ever observed. On simulated epidemics that share none of its assumptions its "
            "error is 0.08, where always answering 1 scores 0.28, and its 95% interval covers the "
            "truth 96% of the time. On the latest day that it quotes, the error is 0.15.",
            "On simulated data only",
        ),
        (
            "Its forecast of next week's cases",
            "A mean error of 0.15 in logs, in eight countries. Extrapolating last week's growth "
            "scores 0.16. The 95% interval covers 89%.",
            OUT_OF_SAMPLE,
        ),
        (
            "Reproduction numbers by the paper's rolling method",
            "At its defaults, on the same simulated epidemics, its error is 0.58, where always "
            "answering 1 scores 0.28. Its 95% interval covers 17%.",
            "On simulated data only",
        ),
        (
            "What moved transmission in the paper's European countries",
            "At the printed thresholds, every coefficient is within 0.05 of the paper's. At those "
            "that our search finds, they differ by up to 0.10. They are associations, and the "
            "threshold is poorly determined.",
            IN_SAMPLE,
        ),
    ),
    "Changes in testing, imported cases, later revisions of the counts, and error in the assumed "
    "generation time and delay. The rolling method also leaves out the delay and reinfection.",
    rest_on=("rolling", "disease"),
)
