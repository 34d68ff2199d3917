"""The commands."""

import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import epinomics
from epinomics.cli import data, outbreak, shortcuts
from epinomics.cli.options import (
    Charts,
    Draws,
    Json,
    Out,
    ScenarioName,
    Scheduler,
    Set,
    Workers,
    new_app,
    overrides_of,
)
from epinomics.cli.printing import deliver, json_rows, print_json, print_table
from epinomics.errors import EpinomicsError, InputError
from epinomics.support.messages import announce, warnings_to

app = new_app(
    "What does a containment policy cost in lives and income, and which policy is best?\n\n"
    "Start with: epinomics demo"
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"epinomics {epinomics.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    model: Annotated[str, typer.Argument(help="The model to show.")] = "world",
    out: Out = None,
    assignments: Set = None,
    charts: Charts = None,
    as_json: Json = False,
    draws: Draws = None,
) -> None:
    """Run a model on invented data, with no network.

    Example: epinomics demo world
    """
    from epinomics.runs.registry import model_named

    model_named(model)
    run(
        f"{model}-demo",
        out=out,
        assignments=assignments,
        charts=charts,
        as_json=as_json,
        draws=draws,
    )


@app.command()
def run(
    scenario: ScenarioName,
    out: Out = None,
    assignments: Set = None,
    charts: Charts = None,
    as_json: Json = False,
    draws: Draws = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scenario's policies and write a report.

    Example: epinomics run world-demo --set disease.r0_scale=1.1
    """
    overrides = overrides_of(assignments)

    def work() -> "epinomics.Result":
        return epinomics.run(
            scenario, overrides=overrides, draws=draws, workers=workers, scheduler=scheduler
        )

    deliver(work, scenario, "", out, charts, as_json)


@app.command()
def sweep(
    scenario: ScenarioName,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="A list such as 1.6,2.2, or a range START:STOP:COUNT. Repeatable.",
        ),
    ],
    out: Out = None,
    assignments: Set = None,
    charts: Charts = None,
    as_json: Json = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scenario at every combination of some settings.

    If it is interrupted, the same command goes on where it stopped.

    Example: epinomics sweep mobility-demo --vary disease.r0=1.5:3:4
    """
    from epinomics.runs.batch.keys import parse_vary

    overrides, values = overrides_of(assignments), parse_vary(vary)

    def work() -> "epinomics.Result":
        return epinomics.sweep(
            scenario, values, overrides=overrides, workers=workers, scheduler=scheduler
        )

    deliver(work, scenario, "-sweep", out, charts, as_json)


@app.command()
def optimize(
    scenario: ScenarioName,
    goal: Annotated[str, typer.Option("--goal", metavar="GOAL", help="planner, nash or frontier.")],
    out: Out = None,
    assignments: Set = None,
    charts: Charts = None,
    as_json: Json = False,
) -> None:
    """Find the best policy and write a report.

    planner: the best for all places together (--set optimize.per_place=true lets it differ by
    place). nash: each place's best response to the others. frontier: deaths against lost income
    (--set optimize.place=CODE for one place). For sectors, planner is the most GDP under a cap on
    cases, and frontier is GDP against that cap. For outbreak, both try over 300 rules, and give the
    one that costs least with the frontier of deaths against other costs.

    Example: epinomics optimize world-demo --goal nash
    """
    overrides = overrides_of(assignments)
    deliver(
        lambda: epinomics.optimize(scenario, goal, overrides=overrides),
        scenario,
        f"-{goal}",
        out,
        charts,
        as_json,
    )


app.command()(outbreak.outbreak)
app.command()(shortcuts.rt)
app.command()(shortcuts.gravity)


@app.command()
def new(
    model: Annotated[str, typer.Argument(help="The model, such as world.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    dataset: Annotated[
        str, typer.Option("--data", metavar="NAME", help="The dataset, or country, to start from.")
    ] = "demo",
) -> None:
    """Write a commented scenario and its tables, to edit.

    Example: epinomics new world my-study
    """
    path = epinomics.new(model, folder, data=dataset)
    print(f"Wrote {path} and its tables. Edit them, then: epinomics run {path}")


@app.command()
def check(scenario: ScenarioName, assignments: Set = None, as_json: Json = False) -> None:
    """Read and validate a scenario; run nothing.

    Example: epinomics check world-demo
    """
    tables = epinomics.check(scenario, overrides=overrides_of(assignments))
    if as_json:
        print_json(json_rows(tables))
        return
    for row in tables.to_dict("records"):
        print(f"{row['table']}: {row['rows']:,} rows from {row['source']}")
        print(f"  Columns: {row['columns']}\n  Read as: {row['read_as'] or 'given'}")
    print("\nThe scenario is ready to run.")


@app.command()
def replicate(
    model: Annotated[str | None, typer.Argument(help="The model. By default all.")] = None,
    as_json: Json = False,
) -> None:
    """Compute our figures beside the papers'.

    Example: epinomics replicate mobility
    """
    figures = epinomics.replicate(model)
    if as_json:
        print_json(json_rows(figures))
        return
    figures["status"] = figures["status"].mask(figures["calibrated"], "calibrated")
    reasons = [reason for reason in figures["reason"].unique() if reason]
    rows = [
        [
            row["id"],
            "" if row["status"] == "unpublished" else f"{row['published']:,.10g}",
            f"{row['ours']:,.{0 if abs(row['ours']) >= 1000 else 3}f}",
            row["status"] + (f" ({reasons.index(row['reason']) + 1})" if row["reason"] else ""),
            row["what"],
        ]
        for row in figures.to_dict("records")
    ]
    print_table(["Figure", "Published", "Ours", "Status", "What it is"], rows)
    tally = figures["status"].value_counts()
    print(
        f"\nMatches: {tally.get('matches', 0)}. Calibrated, by a choice made to reach the figure: "
        f"{tally.get('calibrated', 0)}. Differs: {tally.get('differs', 0)}."
    )
    for number, reason in enumerate(reasons, 1):
        print(f"\n({number}) {reason}")


app.add_typer(data.app, name="data")


def main() -> None:
    """Run the command line. Exit 2 is bad input; exit 1 is a failed solve or download."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A legacy console must not crash on a name.
            stream.reconfigure(errors="backslashreplace")
    # Left to itself, Typer on Windows expands patterns and variables, even in quoted arguments:
    # cases[1].csv would become cases1.csv. Only ~ is wanted, which shells there leave alone.
    arguments = [
        os.path.expanduser(word) if word[:2] in ("~/", "~\\") else word  # noqa: PTH111
        for word in sys.argv[1:]
    ]
    try:
        Path.home()
    except RuntimeError:  # As in some containers. Altair cannot be imported without one.
        from epinomics.support.cache import cache_folder

        os.environ["HOME"] = str(cache_folder())
    try:
        with warnings_to(lambda message: announce(f"Warning: {message}")):
            app(arguments, prog_name="epinomics")
    except EpinomicsError as error:
        announce(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
