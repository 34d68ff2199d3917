"""How `sectors` fares against what happened."""

from epinomics.report.trust import IN_SAMPLE, OUT_OF_SAMPLE, UNCHECKED, Trust

TRUST = Trust(
    "Luxembourg and Germany under COVID-19, in the scenarios 'sectors' and 'sectors-germany'",
    (
        (
            "Active cases in the first wave",
            "An R-squared of 0.94 in Luxembourg and 0.91 in Germany.",
            IN_SAMPLE,
        ),
        (
            "Luxembourg's cases from October 2020 to March 2021",
            "A median weekly error of 32%. The peak is 4,600 against 5,670, and 3 weeks late. The "
            "model misses the next wave, which began that March.",
            "Out of sample, but with the measures and GDP known",
        ),
        (
            "Quarterly GDP",
            "A root mean squared error of 0.3 points in Luxembourg and 1.0 in Germany, with "
            "demand refitted to it. With the shocks as given it is 7.8 and 3.4.",
            "In sample with the refit, and out of sample without",
        ),
        (
            "Deaths, with fatality fitted to them",
            "708 against 738 for Luxembourg's residents to March 2021, and 91,007 against 91,007 "
            "for Germany.",
            IN_SAMPLE,
        ),
        (
            "Luxembourg's deaths in the rest of 2021",
            "63 against 177, since the model's epidemic dies out.",
            OUT_OF_SAMPLE,
        ),
        (
            "What closures and telework save",
            "Total cases cannot identify the share of infections at work, so it comes from "
            "contacts, with a range. That those sent home make no new contacts is assumed.",
            UNCHECKED,
        ),
    ),
    "Vaccination, variants, prices, people's own caution, any cost of distancing or tests, and "
    "shortages of inputs passing downstream.",
)
