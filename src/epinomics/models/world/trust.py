"""How `world` fares against what happened."""

from epinomics.report.trust import IN_SAMPLE, OUT_OF_SAMPLE, UNCHECKED, Trust

TRUST = Trust(
    "41 countries under COVID-19 in 2020 and 2021",
    (
        (
            "A week's deaths 4, 8 and 12 weeks ahead, from nine dates",
            "A mean absolute error of 0.44, 0.72 and 0.92 in log(1 + deaths per million). The last "
            "week's deaths again, with no model, score 0.59, 0.94 and 1.21. Later stringency, "
            "vaccination and variants are as observed, and the records are the revised ones. This "
            "does not test the effect of policy.",
            "Out of sample by date, but the model was designed on these years",
        ),
        (
            "Quarterly GDP against trend, in 19 countries held out of the fit",
            "A root mean squared error of 3.35 points. Each quarter's mean over the 20 fitted "
            "countries, with no model, scores 3.71. The model does better in 13 of the 19.",
            "Out of sample by country, but not blind: many forms have been scored on them",
        ),
        (
            "The same in all 39 countries, for the paper's version, world-paper",
            "21.4 points: it overstates the fall about fivefold.",
            OUT_OF_SAMPLE,
        ),
        (
            "Cumulative deaths",
            "An error of 2.5% of their mean, with a penalised remainder for each country. For "
            "world-paper it is 25%, from two numbers each.",
            IN_SAMPLE,
        ),
        (
            "What another policy would have achieved",
            "It rests on the effectiveness of containment. The fit gives 57%, but deaths are "
            "fitted as well at 35% and at 81%.",
            UNCHECKED,
        ),
    ),
    "Age groups within a country; the waning of vaccines; any cost of closing borders; demand, and "
    "fiscal and monetary policy; absence beyond the infectious days, lasting illness and lost "
    "schooling. The disease's timing and fatality and the scale of contagion between countries are "
    "assumed, and the economy is that of 2014.",
)
