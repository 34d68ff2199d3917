"""The sensitivity cases of a scenario, each as whole settings."""

from epinomics.errors import InputError
from epinomics.models.world.context.defaults import reference_code
from epinomics.models.world.observations import Observations
from epinomics.models.world.settings import Settings
from epinomics.scenario.overrides import override
from epinomics.scenario.schedule import lineage
from epinomics.scenario.validation import validate
from epinomics.support.wording import unknown
from epinomics.tables.schema import refuse

_VARIABLE_SECTIONS = ("economy", "containment", "disease", "caution", "welfare")
_NEED_A_REFIT = {
    **dict.fromkeys(
        ("disease.r0", "disease.first_infections", "disease.onset_cases"), "Use disease.r0_scale."
    ),
    **dict.fromkeys(
        ("containment.effectiveness", "containment.other_effectiveness"),
        "List values in containment.other_effectiveness instead.",
    ),
    **dict.fromkeys(
        (
            "containment.hold_out",
            "containment.cost_follows",
            "disease.waves",
            "disease.seasons",
            "disease.variants",
            "disease.wave_days",
            "disease.most_first_infections",
        ),
        "Run the scenario again with it.",
    ),
}


def case_settings(settings: Settings, observations: Observations) -> dict[str, Settings]:
    """Each sensitivity case as a whole scenario."""
    cases = {}
    for name, sections in settings.sensitivity.items():
        where = f"sensitivity.{name}"
        changes = {
            f"{section}.{key}": value
            for section, keys in sections.items()
            for key, value in keys.items()
        }
        refuse(
            [
                f"{where}: {unknown('table', section, _VARIABLE_SECTIONS)}"
                for section in sections
                if section not in _VARIABLE_SECTIONS
            ]
            + [
                f"{where}: {key} would change the fit, which cases keep. {_NEED_A_REFIT[key]}"
                for key in changes
                if key in _NEED_A_REFIT
            ]
        )
        for key, given in (
            ("containment.pass_through", settings.containment.pass_through),
            ("caution.contacts", settings.caution.contacts),
        ):
            if changes.get(key) == "fitted" != given:
                raise InputError(
                    f'{where}: {key} = "fitted" needs a fit, and cases make none. '
                    "Run the scenario again with it."
                )
        if "economy.income_support" in changes:
            policies = changes["policies"] = settings.model_dump()["policies"]
            for policy in lineage(settings.policies, settings.baseline_name):
                policies[policy]["income_support"] = None
        raw = override(settings.model_dump(), changes, Settings)
        case = validate(Settings, raw, where)
        code = reference_code(case.welfare.reference_place, observations)
        welfare = case.welfare.model_copy(update={"reference_place": code})
        cases[name] = case.model_copy(update={"welfare": welfare})
    return cases
