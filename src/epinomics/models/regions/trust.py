"""How `regions` fares against what happened."""

from epinomics.report.trust import IN_SAMPLE, UNCHECKED, Trust

TRUST = Trust(
    "168 European regions in the first wave of COVID-19",
    (
        (
            "Total deaths",
            "1.3% too high in the EU and 1.0% in the UK; the median error is 0.9% among "
            "regions with 100 deaths. The paper's method, regions-paper, is 23% and 30% too low. "
            "A rate is fitted for every region and day.",
            IN_SAMPLE,
        ),
        (
            "Lost income over the timeline",
            "13.8% against a recorded 13.4% of GDP, with the share closed fitted at 0.39. In "
            "regions-paper, where closed sectors close entirely, it is 21%.",
            IN_SAMPLE,
        ),
        (
            "GDP in the second quarter, with each of 25 countries held out in turn",
            "A root mean squared error of 5.35 points, which is worse than the 5.08 of the other "
            "countries' mean. The model gives Europe's loss, and not which country lost most.",
            "Out of sample, by country but not by date",
        ),
        (
            "Trade between regions",
            "It is estimated from a world table, since the paper's is not public.",
            UNCHECKED,
        ),
    ),
    "Commuting and all travel apart from trade; ages; the value of a life; deaths and losses after "
    "the timeline. Transmission rates mix policy with people's own caution, and changing them "
    "alone costs nothing.",
)
