"""The demo of the `regions` model, run or only checked."""

import epinomics
from epinomics.models.regions.model import MODEL
from epinomics.support.messages import warnings_to
from epinomics.tables.checking import read_table


def run(policy=None, data=None, **overrides):
    """With the policies `actual` and `new`. In an override, `__` stands for a dot.

    The share closed is given, since fitting it takes three more runs.
    """
    overrides = {"restrictions__closed_share": 1} | overrides
    policies = {"actual": {}} | ({"new": policy} if policy else {})
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return epinomics.run("regions-demo", overrides={"policies": policies, **dotted}, data=data)


def by_place(result, column, policy="new"):
    return result.tables["outcomes"].query("policy == @policy").set_index("place")[column]


def said(result, words):
    return any(words in warning for warning in result.record["warnings"])


def checked(data, **settings):
    """The context of these tables, and all the warnings as one text."""
    warnings, scenario = [], MODEL.settings(model="regions", data="demo", **settings)
    with warnings_to(warnings.append):
        tables = {schema.name: read_table(data[schema.name], schema) for schema in MODEL.tables}
        return MODEL.check(scenario, tables), "\n".join(warnings)
