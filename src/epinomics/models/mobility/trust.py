"""How `mobility` fares against what happened."""

from epinomics.report.trust import IN_SAMPLE, OUT_OF_SAMPLE, UNCHECKED, Trust

TRUST = Trust(
    "Great Britain's 378 districts from March 2020",
    (
        (
            "Daily flows between districts",
            "An R-squared of 0.997, which is mostly people who stay. Flows between close "
            "neighbours are overpredicted several times over.",
            IN_SAMPLE,
        ),
        (
            "Growth in cases in 9 regions, over the 13 days to the lockdown",
            "A correlation of -0.12 as a ratio. As new cases per head it is 0.67, but the first "
            "cases per head, with no model, give 0.72: the model adds nothing to them.",
            OUT_OF_SAMPLE,
        ),
        (
            "Deaths and welfare",
            "Deaths with no policy match the paper's, but nothing that was observed. Its "
            "welfare gains come near only if the sum stops before the epidemic does.",
            UNCHECKED,
        ),
    ),
    "Any change in mixing within a place, or in behaviour out of fear; commuters' return "
    "home; housing and congestion; production. The value of a life depends on the unit of "
    "currency.",
)
