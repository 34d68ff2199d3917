"""The sentences that open the report, and the cautions that go with them."""

import pandas as pd

from epinomics.models.sectors.report.view import SectorsView
from epinomics.report.outcomes import cost_per_life, output_lost
from epinomics.support.wording import amount

_POOR_FIT = 0.7
_SAME_OUTPUT = 0.05  # % of a year's GDP
# A smaller share or number of deaths gives no meaningful cost per life.
_SAME_DEATHS, _FEWEST_LIVES = 0.01, 10
_GDP_MISSED = 0.5  # % of a year's GDP


def answer(view: SectorsView) -> str:
    """The baseline; the policy that saves most lives; and the one that most moves output."""
    table, base = view.outcomes, view.policies[0]
    low, central, high = (amount(table[f"deaths{end}"][base]) for end in ("_low", "", "_high"))
    span = f" ({low} to {high})" if low != high else ""
    lost = output_lost(view.row(base), view.currency)
    loss = f" and a loss of {lost}."
    if not view.has_demand_shocks:
        loss = (
            ". It cannot give the whole loss of output, since it has no fall in demand. Closures "
            f"and sickness alone cost {lost}."
        )
    deaths = f"{central} death{'s' * (central != '1')}{span}"
    sentences = [f"Under '{base}', the model gives {deaths}{loss}"]
    if (fit := view.summary["fit"]["r_squared"]) < _POOR_FIT:
        poor = f"It fits the cases too poorly (an R-squared of {fit:.2f}) to rank the policies."
        return " ".join([*sentences, poor, standing(view)])
    if len(others := table.loc[view.leading[1:]]):
        sure = others[[not moves_the_wave(view, name) for name in others.index]]
        safest = (sure if len(sure) else others)["deaths"].idxmin()
        before = others["against"].map(table["gdp_loss_pct"])
        moves = (others["gdp_loss_pct"] - before).abs().drop(safest)
        rival = moves.idxmax() if (moves >= _SAME_OUTPUT).any() else others["deaths"].idxmax()
        sentences += [comparison(view, name) for name in others.index if name in (safest, rival)]
    return " ".join([*sentences, standing(view)])


def comparison(view: SectorsView, name: str) -> str:
    """A sentence on what a policy changes, against the one that it is based on."""
    own = view.row(name)
    other = view.row(own["against"])
    gap = {key: abs(own[key] - other[key]) for key in ("gdp_loss_pct", "gdp_loss") if key in own}
    output = "about the same output"
    if gap["gdp_loss_pct"] >= _SAME_OUTPUT:
        direction = "lower" if own["gdp_loss_pct"] > other["gdp_loss_pct"] else "higher"
        output = f"output {direction} by {output_lost(gap, view.currency)}"
    deaths = change_in_deaths(*(own[f"extra_deaths{end}"] for end in ("_low", "", "_high")))
    against = "" if own["against"] == view.policies[0] else f"Against '{own['against']}', "
    text = f"{against}'{name}' has {deaths}, and {output}"
    if moves_the_wave(view, name):
        extra = own["infections"] - other["infections"]
        text += (
            f". But it has {amount(abs(extra))} {'more' if extra > 0 else 'fewer'} infections, so "
            "its change in deaths may be only one of timing"
        )
    if price := price_of_lives(view, name):
        text += (
            f": that is {price}"
            if own["extra_deaths"] < 0
            else f": '{own['against']}' costs {price}"
        )
    return f"{text}."


def price_of_lives(view: SectorsView, name: str) -> str:
    """The cost of each life at the central fit, if the policy trades output for lives."""
    own = view.row(name)
    other = view.row(own["against"])
    slight = abs(own["gdp_loss_pct"] - other["gdp_loss_pct"]) < _SAME_OUTPUT
    slight |= abs(own["extra_deaths"]) < max(_SAME_DEATHS * other["deaths"], _FEWEST_LIVES)
    return "" if slight or moves_the_wave(view, name) else cost_per_life(own, other, view.currency)


def moves_the_wave(view: SectorsView, name: str) -> bool:
    """Whether deaths go against infections, as they can where fatality is fitted by date."""
    own = view.row(name)
    other = view.row(own["against"])
    opposed = own["extra_deaths"] * (own["infections"] - other["infections"]) < 0
    felt = abs(own["extra_deaths"]) >= _SAME_DEATHS * other["deaths"]
    return bool(opposed and felt and len(view.fitted_deaths))


def spans_zero(low: float, high: float) -> bool:
    """Whether some calibrations give fewer deaths, and others more."""
    return low < -0.5 and high > 0.5


def change_in_deaths(low: float, central: float, high: float) -> str:
    """A phrase for the change, which says so if the calibrations disagree on its direction."""
    if spans_zero(low, high):
        span = f"anything from {amount(-low)} fewer to {amount(high)} more"
        return f"{change_in_deaths(central, central, central)} (but the cases allow {span})"
    least, most = (amount(end) for end in sorted((abs(low), abs(high))))
    if most == "0":
        return "the same deaths"
    direction = "fewer" if low + high < 0 else "more"
    if (change := amount(abs(central))) == "0":
        return f"up to {most} {direction} deaths"
    span = f" ({least} to {most})" if least != most else ""
    return f"{change} {direction} {'death' if change == '1' else 'deaths'}{span}"


def standing(view: SectorsView) -> str:
    """How far the figures rest on the record, and where the model leaves it."""
    fitted = len(view.fitted_deaths)
    text = "Deaths are not fitted to any record."
    if fitted:
        until = view.end_of_week(fitted)
        text = f"Deaths are as they would be recorded, and are fitted up to {until}."
    quarters = view.tables["quarters"].drop_duplicates("quarter")
    excess = (quarters["observed_change_pct"] - quarters["fitted_change_pct"]).sum() / 4
    if abs(excess) >= _GDP_MISSED:
        text += (
            f" Under '{view.settings['fit']['policy']}' the model loses {abs(excess):.1f}% of a "
            f"year's GDP {'more' if excess > 0 else 'less'} than was recorded."
        )
    if (record := view.summary.get("record")) is None:
        return text
    if record["guided_weeks"] < len(view.weeks):
        until = view.end_of_week(record["guided_weeks"])
        text += f" Cases are followed up to {until}, and then projected."
    if record["tracked_weeks"] < record["weeks"]:
        until = view.end_of_week(record["tracked_weeks"])
        text += f" After {until} the model's cases are far from those recorded."
    return text


def cautions(view: SectorsView) -> list[str]:
    """What to know before quoting a figure."""
    said = [_of_shares(view), _of_time_at_home(view)]
    said.append(
        "People do not react to the epidemic: each policy's distancing stays as it is given, "
        "however cases move. A small change in transmission so compounds week after week, and "
        "differences in deaths are larger than if people took more care as cases rose."
    )
    if not view.has_demand_shocks:
        said.append(
            "Only closures, leave and sickness lose output here. Falls in spending and in exports "
            "can cost far more. Add them as `demand`, or fit them with the table 'gdp' and "
            "economy.refit_demand."
        )
    elif not view.demand_is_fitted:
        said.append(
            "Demand is as the policies give it, and is not fitted to GDP (economy.refit_demand)."
        )
    borrowed = view.tables["industries"].get("borrowed", pd.Series(dtype=str)).dropna()
    said.append(" ".join(text for text in borrowed if text))
    deaths = "Deaths are infections times a fatality rate, among residents and any commuters."
    if len(view.fitted_deaths):
        deaths += (
            " That rate is fitted to the record, so deaths that it missed are missing here. It "
            "goes by date, so a policy that only moves a wave changes deaths too."
        )
    said.append(
        f"{deaths} A death put off beyond the timeline counts as saved. The model has no "
        "vaccination, variants or loss of immunity. Prices are fixed, and a missing input never "
        "stops the industry that buys it. Distancing and tests cost nothing."
    )
    return [text for text in said if text]


def _of_shares(view: SectorsView) -> str:
    if view.summary["fit"]["method"] != "totals":
        return (
            "Transmission is fitted by industry, and figures are those of that one fit. Its "
            "parameters can be far less certain than its R-squared suggests."
        )
    shares = view.tables["calibrations"]["sector_share_pct"]
    text = "Total cases cannot tell how much of the spread is at work and school."
    if view.settings["fit"].get("sector_weight") is not None:
        text += f" The scenario fixes it (fit.sector_weight), which gives {shares.iloc[0]:.0f}%."
    else:
        if view.summary["fit"].get("shares") == "contacts":
            text += f" People's contacts give {shares.iloc[0]:.0f}% in the weeks that are fitted."
        if view.ranged:
            text += f" Ranges allow for anything from {shares.min():.0f}% to {shares.max():.0f}%."
    return (
        f"{text} Every effect of closures, telework and tests rests on that share. Cases by "
        "industry would settle it."
    )


def _of_time_at_home(view: SectorsView) -> str:
    replaced = view.settings["disease"].get("contacts_replaced", 1)
    if not replaced:
        return (
            "Those sent home are assumed to make no new contacts (disease.contacts_replaced). That "
            "closures and telework lower transmission follows from this, and is not a finding."
        )
    if view.tables["calibrations"]["work_over_home"].iloc[0] >= replaced:
        return ""
    return (
        "At the central fit, those sent home catch more in social life than they would have at "
        "work. So closures and telework can raise infections here. That follows from the model's "
        "form (disease.contacts_replaced), and is not evidence that they did."
    )
