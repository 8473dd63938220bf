"""Defines the command `python validation`."""

from __future__ import annotations

import sys
from pathlib import Path

import click
from homespread.errors import BAD_INPUT, InputError
from homespread.files import write_text

from validation.catalogue import STUDIES
from validation.evidence import choose, gather
from validation.page import page

PAGE = "validation.html"


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("studies", nargs=-1, type=click.Choice(STUDIES), metavar="[STUDY]...")
@click.option(
    "--mirror",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="A folder with copies of the data files. Public files that it lacks are downloaded.",
)
@click.option("--subset", is_flag=True, help="Leave out the slowest fits, as CI does.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="results/validation",
    show_default=True,
    metavar="DIR",
    help="The folder for the page, the fits and the downloads.",
)
@click.option(
    "--cores",
    type=click.IntRange(1),
    metavar="N",
    help="How many jobs run at once. The default is one for each core.",
)
def validate(
    studies: tuple[str, ...], mirror: Path | None, subset: bool, out: Path, cores: int | None
) -> None:
    """Fit the reference variants to real data, and write a page that compares the results.

    With no study named, it fits them all. It exits with 1 if a value disagrees or is missing.
    """
    try:
        (out / PAGE).unlink(missing_ok=True)  # An earlier verdict must not outlive a broken run.
        outcomes = choose(studies, subset, mirror)
        evidence = gather(outcomes, out, mirror, str(cores) if cores else None)
        write_text(out / PAGE, page(evidence))
    except (InputError, OSError) as error:
        click.echo(error, err=True)
        sys.exit(BAD_INPUT)
    for why, left_out in evidence.left_out.items():
        names = ", ".join(dict.fromkeys(outcome.study.name for outcome in left_out))
        click.echo(f"Left out {len(left_out)} variant(s), of {names}. {why}")
    for outcome in evidence.failed:
        for found in outcome.failures:
            against = f", against {found.theirs} ({found.tolerance})" * bool(found.theirs)
            where = f"{outcome.study.name}, {outcome.variant}"
            click.echo(f"{where}. {found.quantity}: {found.ours}{against}", err=True)
    click.echo(f"{evidence.verdict}\nThe page: {out / PAGE}")
    sys.exit(0 if evidence.passes else 1)
