"""Describes the simulation studies that the supplement shows."""

from __future__ import annotations

from collections.abc import Iterator

from homespread.errors import counted, in_full
from homespread.report.document import Block, Heading, Paragraph
from homespread.report.methods.measures import Shown, pointing_to
from homespread.report.methods.references import Bibliography
from homespread.report.methods.wording import prose
from homespread.report.papers import TALTS
from homespread.report.sources import Sources
from homespread.study.experiments import KnownValues, Power, Recovery, Schedule


def experiments(sources: Sources, shown: Shown, bibliography: Bibliography) -> Iterator[Block]:
    """Yield a heading, and a paragraph for each recovery or power study that is shown."""
    file, texts = sources.study.file, []
    for name, recovery in file.recovery.items():
        if labels := shown.get(f"recovery {name}"):
            text = pointing_to(_recovery(recovery, sources), labels)
            texts.append(
                bibliography.citing(text, TALTS if recovery.generator == "prior" else None)
            )
    if file.power and "power" in shown:
        texts.append(pointing_to(_power(file.power, sources), shown["power"]))
    if texts:
        yield Heading("Simulation studies")
        yield from map(Paragraph, texts)


def _true_values(study: KnownValues) -> str:
    """Say where a study's true values came from."""
    if not study.values:
        return "the posterior medians of the fit to the study's data"
    return "chosen values" + (
        ", and at posterior medians where none was chosen" if study.pilot else ""
    )


def _recovery(recovery: Recovery, sources: Sources) -> str:
    model, data_sets = (
        sources.labels.model(recovery.variant),
        counted(recovery.replicates, "data set"),
    )
    if recovery.generator == "continuous_pairs":
        return _continuous_pairs(recovery, model, sources)
    households = "the study's own households"
    if recovery.households:
        households = f"{recovery.households:,} households drawn with replacement from the study's"
    households += f", followed for {counted(recovery.days, 'day')}" if recovery.days else ""
    households += f" ({_tested(recovery.schedule, sources)})" if recovery.schedule else ""
    if recovery.generator == "prior":
        return (
            f"We checked the inference by simulation-based calibration. We simulated {data_sets} "
            f"from {model} in {households}, each at values drawn from the prior, and fitted each. "
            "If the inference is right, the true values rank uniformly among the posterior draws."
        )
    return (
        f"To see whether known values are recovered, we simulated {data_sets} from {model} at "
        f"{_true_values(recovery)}. The simulations used {households}. We fitted the same model "
        f"to each{', and to all of them pooled' if recovery.pool else ''}."
    )


def _continuous_pairs(recovery: Recovery, model: str, sources: Sources) -> str:
    pairs = recovery.pairs
    text = (
        f"To test {model} against a process other than its own, we simulated "
        f"{counted(recovery.replicates, 'cohort')} in continuous time and fitted it to each. A "
        f"cohort had {pairs.households:,} households of two, followed for {pairs.days:,} days. "
        f"During the first {min(pairs.community_days, pairs.days):,} days, people were infected "
        f"from the community at a daily rate of {in_full(pairs.community)}. A case infected the "
        f"other member at a daily rate of {in_full(pairs.rate / 2)}, so that β was "
        f"{in_full(pairs.rate)}, and recovered at a daily rate γ of {in_full(pairs.recovery)}. We "
        "rounded each onset up to a whole day. The true attack rates were those that each cohort "
        "realised."
    )
    if sources.study.variants[recovery.variant].settings.community.chosen.made_from_cases:
        text += (
            " The simulation has no α. Its target is the approximate share of cases that come from "
            "the community, which is γ divided by the sum of γ and the daily rate between the two."
        )
    return text


def _power(power: Power, sources: Sources) -> str:
    days = f", followed for {prose([f'{d:,}' for d in power.days])} days" if power.days else ""
    return (
        f"To estimate power, we simulated and fitted {power.replicates:,} studies of each of "
        f"{prose([f'{n:,}' for n in power.households])} households{days}. The households were "
        f"drawn with replacement from the study's own, and the outcomes came from "
        f"{sources.labels.model(power.variant)} at {_true_values(power)}."
    ) + "".join(
        f" Under the schedule “{sources.labels.name(name)}”, {_tested(schedule, sources)}."
        for name, schedule in power.schedules.items()
    )


def _tested(schedule: Schedule, sources: Sources) -> str:
    """Say on which days a schedule tests everyone."""
    start = "their first day" if sources.study.file.design == "cohort" else "the index case's onset"
    days = f"day{'s' * (len(schedule.days) > 1)} {prose([f'{day:,}' for day in schedule.days])}"
    again = ""
    if schedule.every:
        interval = "day" if schedule.every == 1 else f"{schedule.every:,} days"
        again = f", and again every {interval} to the end of follow-up"
    return f"everyone was tested on {days}, with {start} as day 0{again}"
