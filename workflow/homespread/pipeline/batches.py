"""Packs variants into batches, since starting a job can cost more than a fit does."""

from __future__ import annotations

from collections.abc import Iterator

from homespread.files import digest
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.steps import Step, variant_steps
from homespread.report.contents import contents
from homespread.study.data_rules import data_key
from homespread.study.variants import Variant, variant_name

_VARIANTS_IN_A_BATCH, _LARGE_CROSS = 45, 24


def batches_of(plan: StudyPlan) -> dict[str, list[Step]]:
    """Return each batch's fits and checks, by the batch's name.

    Variants are split by the bits of a hash of their names, until no part is too large. So a new
    variant changes one batch, and leaves the rest as they were. A batch has one analysis set, so
    that a fault in other data cannot hold it up.
    """
    by_data: dict[str, dict[str, str]] = {}
    for variant in _batched(plan):
        group = by_data.setdefault(data_key(plan.study, variant.name), {})
        group[variant.name] = _hash_bits(plan, variant)
    most = plan.config.batch or _VARIANTS_IN_A_BATCH
    return {
        digest(plan.study.name, key, prefix)[:10]: [
            step for name in names for step in variant_steps(plan.study, name)
        ]
        for key, group in by_data.items()
        for prefix, names in _split(group, most)
    }


def _batched(plan: StudyPlan) -> list[Variant]:
    """Choose all the variants if the configuration asks, or else those of a large cross.

    A variant that a table or a recovery study names is then left out, to run on its own.
    """
    study = plan.study
    if plan.config.batch:
        return list(study.variants.values())
    items = (entry.item for entry in contents(study).values())
    naming = (item for item in items if not item.spans_a_cross)
    named = {need.name for item in naming for need in item.needs(study)}
    named |= {recovery.variant for recovery in study.experiments.values()}
    crossed = [v for v in study.variants.values() if v.is_crossed and v.name not in named]
    return crossed if len(crossed) > _LARGE_CROSS else []


def _hash_bits(plan: StudyPlan, variant: Variant) -> str:
    """Hash a name so that variants that differ only in priors stay together, to share work."""
    changes = plan.study.file.sensitivity
    family = [
        (a, level) for a, level in variant.levels if list(changes[a][level] or ()) != ["priors"]
    ]
    return f"{int(digest(variant_name(family)) + digest(variant.name), 16):0128b}"


def _split(hashes: dict[str, str], most: int, prefix: str = "") -> Iterator[tuple[str, list[str]]]:
    """Yield each part's shared bits and its names."""
    if len(hashes) <= most:
        yield from [(prefix, sorted(hashes))] if hashes else []
        return
    for bit in "01":
        half = {name: bits for name, bits in hashes.items() if bits[len(prefix)] == bit}
        yield from _split(half, most, prefix + bit)
