"""The `homespread` command. Imports are local, so that each command starts quickly."""

from __future__ import annotations

import logging
import shlex
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from homespread.errors import BAD_INPUT, InputError, raise_together
from homespread.process import cores_available, start_lean, write_utf8
from homespread.version import __version__

if TYPE_CHECKING:
    from homespread.pipeline.worker import Worker


def _cores(_: click.Context, __: click.Parameter, cores: str | None) -> str | None:
    if cores not in (None, "all") and not (cores and cores.isdecimal() and int(cores) > 0):
        raise click.BadParameter('give a whole number above 0, or "all".')
    return cores


def _values(_: click.Context, __: click.Parameter, settings: tuple[str, ...]) -> dict[str, float]:
    try:
        return {
            name.strip(): float(value) for name, _, value in (s.rpartition("=") for s in settings)
        }
    except ValueError:
        raise click.BadParameter('write NAME=NUMBER, such as "rate=0.1".') from None


def _numbers(_: click.Context, __: click.Parameter, lists: tuple[str, ...]) -> list[str] | None:
    return [number.strip() for numbers in lists for number in numbers.split(",")] or None


_SCHEDULES = {
    "daily": {"every": 1},
    "twice-weekly": {"days": [0, 3], "every": 7},
    "weekly": {"every": 7},
}


def _schedules(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    found = {}
    for text in texts:
        name, given, rule = (part.strip() for part in text.partition("="))
        days, _slash, every = rule.partition("/")
        if not (name and (given or name in _SCHEDULES)):
            raise click.BadParameter(f"write {', '.join(_SCHEDULES)}, or such as visits=1,4,7.")
        own = {"days": [day.strip() for day in days.split(",")], "every": every.strip() or None}
        found[name] = own if given else _SCHEDULES[name]
    return found


cores_option = click.option(
    "--cores",
    "-c",
    metavar="N",
    callback=_cores,
    help="How many jobs run at once. The default is all.",
)
set_option = click.option(
    "--set",
    "values",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_values,
    help="A parameter's true value. Those not set take their posterior medians.",
)
out_option = click.option(
    "--out",
    type=click.Path(file_okay=False),
    default="results",
    show_default=True,
    metavar="DIR",
    help="The results folder.",
)
mirror_option = click.option(
    "--mirror", metavar="DIR", help="A folder with copies of the files that a study names by URL."
)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="homespread")
def commands() -> None:
    """Household transmission models, from a line list to a supplement."""


def _worker(study: str, out: str, mirror: str | None) -> Worker:
    from homespread.pipeline.configuration import local_config
    from homespread.pipeline.plan import StudyPlan
    from homespread.pipeline.worker import Worker

    return Worker(StudyPlan.load(study, local_config(results=out, mirror=mirror)))


def _worker_in(study: str, out: str, mirror: str | None) -> Worker:
    """Return a worker whose results would take the place of none of the user's files."""
    from homespread.ownership import refuse_users_files

    worker = _worker(study, out, mirror)
    refuse_users_files(worker.plan.results, [worker.plan.layout])
    return worker


def _warn(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(line, err=True)


def _audit(worker: Worker) -> list[InputError]:
    """Print the audit of a study's data and its warnings, and return its faults."""
    from homespread.commands.audit_text import audit_text
    from homespread.commands.check import validate_study
    from homespread.commands.warnings import Teller

    found = validate_study(worker)
    click.echo(audit_text(found, worker.study), nl=False)
    _warn(Teller(worker.study, shows_acknowledged=True).lines(found.notices))
    return found.faults


class _WithSnakemakeOptions(click.Command):
    """A command that keeps all that follows `--` for Snakemake."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake"] = args[end + 1 :]
        return super().parse_args(ctx, args[:end])


@commands.command(cls=_WithSnakemakeOptions)
@click.argument("studies", nargs=-1, metavar="[STUDY]... [-- SNAKEMAKE OPTIONS]")
@out_option
@cores_option
@click.option(
    "--only", multiple=True, metavar="AXIS_OR_VARIANT", help="Build only this. It can be repeated."
)
@mirror_option
@click.pass_context
def run(
    ctx: click.Context,
    studies: tuple[str, ...],
    out: str,
    cores: str | None,
    only: tuple[str, ...],
    mirror: str | None,
) -> None:
    """Prepare, fit, check and report. With no study: the bundled ones."""
    from homespread.commands.warnings import Teller, before_run, of_fits
    from homespread.ownership import refuse_users_files
    from homespread.pipeline.configuration import bundled_studies, local_config
    from homespread.pipeline.launch import launch, shows_snakemake
    from homespread.pipeline.plan import plans_of
    from homespread.pipeline.worker import Worker

    chosen, options = studies or bundled_studies(), ctx.meta["snakemake"]
    config = local_config(studies=chosen, results=out, mirror=mirror, only=only)
    plans = plans_of(config).values()
    refuse_users_files(Path(config.results), [plan.layout for plan in plans])
    tellers = [Teller(plan.study) for plan in plans]
    for plan, teller in zip(plans, tellers, strict=True):
        _warn(teller.lines(before_run(Worker(plan))))
    supplements = [plan.layout.root / "supplement.html" for plan in plans]
    before = {path: path.stat().st_mtime_ns for path in supplements if path.exists()}
    status = launch(config, cores, options)
    for plan, teller in zip(plans if status == 0 else [], tellers, strict=False):
        _warn(teller.lines(of_fits(Worker(plan), plan.study.variants)))
    for path in filter(Path.exists, supplements if status == 0 and not only else []):
        # Snakemake may only have printed something, such as the graph of the jobs.
        if not shows_snakemake(options) or path.stat().st_mtime_ns != before.get(path):
            click.echo(f"Supplement: {path}")
    ctx.exit(status)


@commands.command()
@click.argument("study")
@click.argument("variant", default="baseline")
@click.option(
    "--cores",
    "-c",
    metavar="N",
    callback=_cores,
    help="How many chains run at once in a long fit. The default is one on each core.",
)
@out_option
@mirror_option
def fit(study: str, variant: str, cores: str | None, out: str, mirror: str | None) -> None:
    """Prepare and fit one variant, and print its estimates."""
    from homespread.commands.warnings import Teller
    from homespread.inference.results import notices_of, read_summary
    from homespread.ownership import claim
    from homespread.pipeline.making import bring_up_to_date, make
    from homespread.pipeline.steps import Step, prepare_step
    from homespread.progress import live_status, log_to
    from homespread.report.labels import Labels
    from homespread.report.terminal import estimates

    worker = _worker_in(study, out, mirror)
    worker.cores = cores_available() if cores in (None, "all") else int(str(cores))
    prepare = prepare_step(worker.study, worker.study.variant(variant).name)
    claim(worker.plan.results, [worker.plan.layout])
    bring_up_to_date(worker, prepare)
    teller = Teller(worker.study)
    _warn(teller.lines({variant: (notices := worker.prepared(variant).notices)}))
    raise_together(worker.questions(notices))
    log_to(worker.plan.layout.log("fit", variant))
    with live_status():
        make(worker, step := Step("fit", variant))
    worker.store.place(step)
    summary = read_summary(worker.plan.layout.fit(variant))
    click.echo(estimates(summary, Labels(worker.study)))
    _warn(teller.lines({variant: [n for n in notices_of(summary) if n.needs_a_fit]}))
    click.echo(f"Written to {worker.plan.layout.fit(variant)}")


@commands.command()
@click.argument("study")
@out_option
@mirror_option
def check(study: str, out: str, mirror: str | None) -> None:
    """Validate a study, and audit its data. Fit nothing."""
    worker = _worker_in(study, out, mirror)
    raise_together(_audit(worker))
    click.echo(
        f"{worker.study.name} is ready to run, with {len(worker.study.variants):,} variant(s)."
    )


@commands.command()
@click.argument("data", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--sheet", metavar="NAME", help="The only sheet to read, in a workbook.")
@click.option("--file", metavar="NAME", help="The only table to read, in a zip or .RData file.")
@click.option("--format", metavar="SUFFIX", help="The files' format, if their names hide it.")
@click.option("--encoding", metavar="NAME", help="The files' encoding, if it is misread.")
def init(data: tuple[Path, ...], **keys: str | None) -> None:
    """Write a study file for some data files or a folder, and ask what they leave open."""
    from homespread.init.dialogue import ask_at_terminal, ask_nobody
    from homespread.init.follow_up import DAYS
    from homespread.init.picture import picture
    from homespread.init.start import start_study

    ask = ask_at_terminal if sys.stdin.isatty() and sys.stdout.isatty() else ask_nobody
    draft = start_study(data, {key: value for key, value in keys.items() if value}, ask)
    _warn(draft.notes)
    is_ready = not draft.open
    try:
        raise_together(_audit(_worker(str(draft.path), "results", None)) if is_ready else [])
    except InputError as fault:  # The file is a start, whatever is still wrong with it.
        is_ready = False
        click.echo(f"The study file does not run yet:\n{fault}", err=True)
    click.echo(f"Wrote {draft.path}.")
    if draft.open:
        click.echo("It does not run until you answer each line marked TODO:")
        click.echo("\n".join(f"  {doubt.key}: {doubt.question}" for doubt in draft.open))
    is_windows = sys.platform == "win32"  # Its shells take no single quotes.
    quoted = subprocess.list2cmdline([draft.path]) if is_windows else shlex.quote(str(draft.path))
    click.echo(f"Next: homespread {'fit' if is_ready else 'check'} {quoted}")
    if all(doubt.key == DAYS for doubt in draft.open) and (counts := picture(draft)):
        whenever = ", counting every case whenever they fell ill" if draft.open else ""
        click.echo(f"\nSee that these are your study's numbers{whenever}:\n{counts}")


@commands.command()
def examples() -> None:
    """Copy the tutorials' data and the bundled studies into this folder."""
    from homespread.pipeline.configuration import copy_examples

    click.echo(f"Wrote the folders {' and '.join(copy_examples())}.")


@commands.command()
@click.argument("study")
@click.argument("variant", default="baseline")
@set_option
@click.option("--seed", default=1, show_default=True, type=click.IntRange(0))
@click.option(
    "--copies",
    default=1,
    show_default=True,
    type=click.IntRange(1),
    help="Use each household this many times.",
)
@out_option
@mirror_option
def simulate(
    study: str,
    variant: str,
    values: dict[str, float],
    seed: int,
    copies: int,
    out: str,
    mirror: str | None,
) -> None:
    """Simulate outcomes in a study's households, and write them as a new study."""
    from homespread.layout import SIMULATED
    from homespread.ownership import claim
    from homespread.simulation.study import PRIVACY_NOTE, write_simulated_study

    worker = _worker_in(study, out, mirror)
    name = f"{worker.study.name}-{worker.study.variant(variant).name}-seed-{seed}"
    path = worker.plan.layout.output(SIMULATED, name, ".csv")
    claim(worker.plan.results, [worker.plan.layout])
    study_file = write_simulated_study(worker, variant, values, seed, copies, path)
    click.echo(f"Synthetic data: {path}\nIts study file: {study_file}")
    click.echo(PRIVACY_NOTE)


@commands.command(cls=_WithSnakemakeOptions)
@click.argument("study")
@click.argument("variant", required=False)
@click.option(
    "--households",
    multiple=True,
    metavar="N,N,…",
    callback=_numbers,
    help="The sizes of study to try. The default is 100,200,400,800.",
)
@click.option(
    "--days",
    multiple=True,
    metavar="N,N,…",
    callback=_numbers,
    help="The lengths of follow-up to try. The default is the study's own.",
)
@click.option(
    "--schedule",
    "schedules",
    multiple=True,
    metavar="NAME[=DAYS[/EVERY]]",
    callback=_schedules,
    help="A schedule of tests to try: daily, twice-weekly, weekly, or such as visits=1,4,7.",
)
@set_option
@click.option(
    "--replicates", metavar="N", help="Simulated studies of each design. The default is 200."
)
@cores_option
@out_option
@mirror_option
@click.pass_context
def power(
    ctx: click.Context, study: str, cores: str | None, out: str, mirror: str | None, **design: Any
) -> None:
    """Simulate studies of several sizes, and report their power, precision and bias."""
    from homespread.commands.power import power_plan, power_report
    from homespread.pipeline.launch import launch, shows_snakemake

    plan = power_plan(_worker_in(study, out, mirror), {key: v for key, v in design.items() if v})
    status = launch(plan.config, cores, ctx.meta["snakemake"])
    if status == 0 and not shows_snakemake(ctx.meta["snakemake"]):
        click.echo(power_report(plan))
    ctx.exit(status)


def main() -> None:
    start_lean()
    write_utf8()
    warnings = logging.StreamHandler()
    warnings.setLevel(logging.WARNING)
    logging.basicConfig(format="%(message)s", handlers=[warnings])
    try:
        commands(prog_name="homespread")
    except (InputError, OSError, MemoryError) as error:
        from homespread.pipeline.failures import cause_of

        click.echo(cause_of(error), err=True)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else 1)
