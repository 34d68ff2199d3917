"""How `outbreak` fares against what happened."""

from epinomics.report.trust import OUT_OF_SAMPLE, UNCHECKED, Trust

_HELD_OUT = "Out of sample, but caution and the losses by industry draw on these countries"

TRUST = Trust(
    "COVID-19 in 2020, in the 24 of 49 countries that its constants were not fitted to. The model "
    "compares responses, and does not forecast",
    (
        (
            "Deaths to June, from the first three weeks'",
            "A mean absolute log error of 0.88, against 1.69 for the median country. Deaths "
            "already seen times a constant do better, at 0.64. Large epidemics come out too small, "
            "and small ones too large.",
            _HELD_OUT,
        ),
        (
            "Deaths from July to December",
            "An error of 1.57, which is worse than the median country's 1.41.",
            "Out of sample, but scored twice",
        ),
        (
            "GDP in the second quarter",
            "A root mean squared error of 5.15 points, against 5.55 for the mean and 5.40 for a "
            "line on stringency. That gain is within noise.",
            _HELD_OUT,
        ),
        (
            "Keeping the disease out",
            "Told that they traced contacts and when they closed their borders, it gives New "
            "Zealand 22 deaths in 2020 (it had 26), Thailand 126 (61) and Australia 69 (909, most "
            "from one leak from quarantine). Without those two measures: 4,270, 119,000 and 986.",
            f"{OUT_OF_SAMPLE}, but the countries were chosen for their success",
        ),
        (
            "Testing, vaccines, overflowing hospitals, prices, and the other six pathogens",
            "They are cited or assumed.",
            UNCHECKED,
        ),
    ),
    "Chance, seasons, variants, spread before symptoms, lasting illness, lost liberty, land "
    "borders that cannot be closed, shortages of inputs passing downstream, a recession abroad, "
    "public support, and the pay of tracers.",
    rest_on=("containment", "caution", "economy", "testing", "tracing", "borders"),
)
