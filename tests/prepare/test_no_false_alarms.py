"""A warning that cries wolf hides the rest, so clean data must raise none."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from homespread.commands.check import validate_study
from homespread.notices import Concern
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.worker import Worker
from homespread.study.schema import Config
from support.real_data import mirror_for, real_study
from support.studies import analysis
from support.workflow import ROOT

from validation.mirror import with_its_data

STATISTICAL = {Concern.SELECTIVE_EXCLUSION, Concern.EVERY_HOUSEHOLD_HAS_A_CASE, Concern.NO_CASES}


def clean_study(seed):
    """Simulate a study of any size and design, with a few covariates missing at random."""
    rng = np.random.default_rng(seed)
    is_cohort, is_dated, has_ids = rng.random(3) < [0.3, 0.5, 0.5]
    days, risk, mean = rng.choice([14, 21, 28, 60]), rng.uniform(0.05, 0.4), rng.uniform(2, 6)
    gaps = rng.choice([0, 0.02])

    def written(day):
        return date(2023, 11, 1) + timedelta(int(day)) if is_dated else int(day)

    rows = []
    for home in range(rng.choice([20, 40, 100, 300])):
        size, start = 2 + rng.binomial(8, 0.22), 0 if is_cohort else rng.integers(150)
        onset = np.where(
            rng.random(size) < (0.1 if is_cohort else 0.01), rng.integers(1, days, size), np.inf
        )
        onset[0] = onset[0] if is_cohort else 0
        waits = np.where(
            rng.random((size, size)) < risk, 1 + rng.poisson(mean - 1, (size, size)), np.inf
        )
        for _ in range(size):
            onset = np.minimum(onset, (onset[:, None] + waits).min(axis=0))
        for member, day in enumerate(onset):
            rows.append(
                {"household": home, "size": size, "index": int(member == 0)}
                | ({"person": member + 1} if has_ids else {})
                | {
                    "age": rng.integers(18) if rng.random() < 0.4 else rng.integers(18, 91),
                    "sex": rng.choice(["F", "M"]),
                    "doses": rng.binomial(4, 0.3),
                    "vaccinated": None if rng.random() < gaps else rng.choice(["yes", "no"]),
                    "pcr": "positive" if day <= days else "negative",
                    "onset": written(start + day) if day <= days else None,
                    "first_day": written(start + 1),
                    "last_day": written(start + days),
                }
            )
    sections = {
        "design": "cohort" if is_cohort else "case_ascertained",
        "columns": {"child": "age < 18"},
        "case_definitions": {"pcr": 'pcr == "positive"'},
        "baseline": {"susceptibility": ["child", "sex", "doses", "vaccinated"]},
    }
    return rows, sections


@pytest.mark.slow
def test_two_hundred_clean_studies(tmp_path):
    raised = {}
    for seed in range(200):
        rows, sections = clean_study(seed)
        if notices := analysis(tmp_path, rows, **sections).data().notices:
            raised[seed] = notices
    assert [
        str(n) for found in raised.values() for n in found if n.concern not in STATISTICAL
    ] == []
    assert len(raised) <= 4


def raised_by(path, results, mirror=None):
    found = validate_study(
        Worker(StudyPlan.load(str(path), Config(results=str(results), mirror=mirror)))
    )
    assert found.faults == []
    return {notice.name for notices in found.notices.values() for notice in notices}


@pytest.mark.parametrize(
    ("name", "true_warnings"),
    [
        *((name, set()) for name in ("dahlgren-2021", "gordon-2018", "petrie-2017", "tecumseh")),
        ("van-boven-2007", set()),
        ("cauchemez-2009", {"selective_exclusion"}),
    ],
)
def test_the_bundled_studies(tmp_path, name, true_warnings):
    assert raised_by(ROOT / "data" / name / f"{name}.yaml", tmp_path) == true_warnings


@pytest.mark.parametrize(
    ("name", "true_warnings"),
    [
        ("hong-kong", {"onset_after_follow_up"}),
        ("hong-kong-cohort", {"people_without_rows[swabs]"}),
        ("hong-kong-final-size", set()),
        (
            "hong-kong-npi",
            {
                "unmatched_rows[swabs]",
                "people_without_rows[swabs]",
                "selective_exclusion",
                "late_enrolment",
            },
        ),
        ("matsumoto", {"more_infected_than_members"}),
    ],
)
def test_the_real_studies(tmp_path, name, true_warnings):
    study = real_study(name).study
    mirror = mirror_for(study)
    path = with_its_data(study, mirror and Path(mirror), tmp_path / "study")
    assert raised_by(path, tmp_path, mirror) == true_warnings
