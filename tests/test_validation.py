"""The validation passes when all agrees, and fails when any value is off, missing or stale."""

import copy
import json
import math
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import homespread
import numpy as np
import pytest
from homespread.files import checksum
from homespread.inference.results import Draws
from homespread.study.study import load_study
from support import real_data
from support.workflow import ROOT, refused, succeeded

from validation import evidence as gathering
from validation.against_outside import (
    against_posterior,
    against_probability,
    against_published,
    sources,
)
from validation.against_reference import against_reference
from validation.catalogue import STUDIES, references, study_file
from validation.evidence import NO_FIT, Evidence, choose, gather
from validation.mirror import find, lacking, with_its_data
from validation.page import page
from validation.tolerances import exact

REFERENCE = references("tecumseh")["baseline"]
RATE = REFERENCE["posterior"]["rate"]
WIDTH = RATE["upper"] - RATE["lower"]


def summary_like(reference):
    """The summary of a fit that gave exactly the reference's values."""
    summary = copy.deepcopy(reference) | {"converged": True, "derived": {}}
    mle, posterior = summary.pop("mle", {}), summary.pop("posterior", {})
    parameters = {
        name: {"mle": mle.get(name)} | posterior.get(name, {}) for name in mle | posterior
    }
    return summary | {"parameters": parameters}


def places(tree):
    """Yield the dict and the key of every value in nested dicts, and of every dict."""
    for key, value in list(tree.items()):
        yield tree, key
        if isinstance(value, dict):
            yield from places(value)


def failing(summary, reference=REFERENCE):
    return [found.quantity for found in against_reference(summary, reference) if found.fails]


def shifted(path, by, reference=REFERENCE):
    part = summary = summary_like(reference)
    *parents, last = path.split("/")
    for key in parents:
        part = part[key]
    part[last] += by
    return summary


@pytest.mark.parametrize("study", STUDIES)
def test_every_reference_value_is_compared(study):
    for reference in references(study).values():
        summary = summary_like(reference)
        assert failing(summary, reference) == []
        for part, key in places(summary):
            if key not in ("least_ess", "derived") and (value := part.pop(key)) is not None:
                assert failing(summary, reference), key
                part[key] = value


@pytest.mark.parametrize("wrong", [None, math.nan, math.inf, -math.inf])
def test_what_is_not_a_number_agrees_with_nothing(wrong):
    for part, key in places(summary := summary_like(REFERENCE)):
        if type(value := part[key]) in (int, float):
            part[key] = wrong
            assert len(failing(summary)) == 1, key
            part[key] = value


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("path", "tolerance", "quantity", "extra"),
    [
        ("max_log_likelihood", 0.02, "Maximum log-likelihood", {}),
        ("dic", 1, "DIC", {}),
        ("parameters/rate/mle", 0.01 * REFERENCE["mle"]["rate"], "rate: maximum likelihood", {}),
        ("parameters/rate/median", 0.03 * WIDTH, "rate: posterior", {}),
        ("parameters/rate/lower", 0.12 * WIDTH, "rate: posterior", {}),
        ("parameters/rate/upper", 0.12 * WIDTH, "rate: posterior", {}),
        ("parameters/rate/median", 0.06 * WIDTH, "rate: posterior", {"least_ess": 500}),
        ("parameters/rate/upper", 0.2 * WIDTH, "rate: posterior", {"least_ess": 500}),
    ],
)
def test_each_tolerance_is_the_stated_one(path, tolerance, quantity, extra, sign):
    assert failing(shifted(path, sign * tolerance * 0.99), REFERENCE | extra) == []
    assert failing(shifted(path, sign * tolerance * 1.01), REFERENCE | extra) == [quantity]


@pytest.mark.parametrize("path", ["data/households", "data/at_risk", "data/cases", "n_parameters"])
def test_a_count_must_be_exact(path):
    assert len(failing(shifted(path, 1))) == 1


def test_a_fit_that_did_not_converge_fails():
    assert failing(summary_like(REFERENCE) | {"converged": False}) == ["The chains converged"]


def test_an_estimate_on_the_boundary_is_shown_but_not_judged():
    reference = REFERENCE | {"mle": {"rate": 9e-6}}
    found = against_reference(shifted("parameters/rate/mle", 1e-4, reference), reference)
    assert [each.quantity for each in found if not each.agrees] == ["rate: maximum likelihood"]
    assert failing(shifted("parameters/rate/mle", 1e-4, reference), reference) == []


def test_a_reference_value_that_nothing_compares_is_refused():
    with pytest.raises(ValueError, match="aic"):
        failing(summary_like(REFERENCE), REFERENCE | {"aic": 1})


def outside(study, kind):
    (value,) = [v for s in sources() if s.study == study for v in s.values if v["kind"] == kind]
    return value


def test_every_outside_value_belongs_to_a_reference_variant_and_is_on_the_page():
    outcomes = choose([], False, None)
    assert sum(len(outcome.sources) for outcome in outcomes) == len(sources()) == 6
    assert re.findall("<h3>(.*?)</h3>", page(Evidence(outcomes))) == [
        source.source
        for group in ("published", "peers")
        for source in sources()
        if source.group == group
    ]


@pytest.mark.parametrize(
    ("study", "rows", "name", "right", "wrong"),
    [
        ("uk-2020", 4, "generation_time_mean", (4.3, 3.3, 5.3), (4.35, 3.3, 5.3)),
        ("matsumoto-mixing", 10, "size_exponent", (0.6, 0.5, 0.7), (0.6, 0.52, 0.7)),
    ],
)
def test_a_published_estimate_that_is_missed_or_missing_fails(study, rows, name, right, wrong):
    for ours, agreeing in ((right, [name]), (wrong, [])):
        estimates = {name: dict(zip(("median", "lower", "upper"), ours, strict=True))}
        summary, reference = {"parameters": estimates, "derived": {}}, references(study)["baseline"]
        found = against_published(outside(study, "published"), summary, reference)
        verdicts = {row.comparison.quantity: row.comparison.fails for row in found}
        assert len(verdicts) == rows
        assert [quantity for quantity, fails in verdicts.items() if not fails] == agreeing


def test_a_peer_s_posterior_that_is_missed_fails():
    value, reference = (
        outside("hong-kong", "posterior"),
        references("hong-kong")["method.hhdynamics"],
    )
    for by, agrees in ((0, True), (0.06, False)):
        summary = shifted("parameters/susceptibility[child]/median", by, reference)
        assert against_posterior(value, summary, reference).comparison.agrees is agrees


@pytest.mark.parametrize(("above", "agrees"), [(62, False), (64, True), (68, True), (70, False)])
def test_the_weight_of_the_ridge_is_judged_by_quadrature(above, agrees):
    draws = Draws(["recovery"], np.where(np.arange(100) < above, 6.0, 4.0).reshape(2, 50, 1))
    row = against_probability(outside("hong-kong-cohort", "probability"), draws)
    assert (row.comparison.agrees, row.comparison.theirs, row.reference) == (agrees, "0.68", "0.66")


def test_a_public_file_is_pinned_as_in_the_bundled_studies():
    def pins(paths):
        return {(t.url, t.sha256) for p in paths for t in load_study(p).file.data.values() if t.url}

    bundled = pins(path for path in ROOT.glob("data/*/*.yaml") if path.stem == path.parent.name)
    assert pins(map(study_file, STUDIES)) == bundled
    assert all(re.search("/[0-9a-f]{40}/", url) for url, _ in bundled)


def test_the_cohort_is_left_out_without_our_copy_and_the_page_says_so(tmp_path):
    (tmp_path / "demographic_m.csv").write_text("hhID,member,dob\n", encoding="utf-8")
    for mirror in (None, tmp_path):
        evidence = Evidence(choose([], False, mirror))
        ((why, outcomes),) = evidence.left_out.items()
        assert {outcome.study.name for outcome in outcomes} == {"hong-kong-cohort"}
        assert "demographic_m.csv" in why
        assert f"<p>{why}</p>\n<ul>\n<li>hong-kong-cohort: every variant" in page(evidence)
        assert "left out 5 of the 79" in evidence.verdict


def test_a_study_with_no_address_takes_its_files_from_the_mirror_by_checksum(tmp_path):
    (mirror := tmp_path / "mirror [1]" / "deep").mkdir(parents=True)
    counts = Path(shutil.copy(ROOT / "data/tecumseh/counts.csv", mirror / "0123-counts.csv"))
    (mirror.parent / "counts.csv").write_text("another file", encoding="utf-8")
    text = (ROOT / "data/tecumseh/tecumseh.yaml").read_text("utf-8")
    text = text.replace("path: counts.csv", f"path: counts.csv\n    sha256: '{checksum(counts)}'")
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    study = load_study(tmp_path / "study.yaml")
    assert find(study.file.data["counts"], mirror.parent) == counts
    assert (lacking(study, mirror.parent), lacking(study, None)) == ([], ["counts.csv"])
    path = with_its_data(study, mirror.parent, tmp_path / "out")
    assert (path.parent / "counts.csv").read_bytes() == counts.read_bytes()


def test_a_run_that_compared_nothing_does_not_pass(tmp_path):
    evidence = gather(choose(["hong-kong-cohort"], False, None), tmp_path, None, "1")
    assert not evidence.passes
    assert evidence.verdict.startswith("Failed. Nothing was compared.")
    assert not Evidence(choose(["tecumseh"], False, None)).passes


def agreeing():
    outcomes = choose(["hong-kong-final-size"], False, None)
    for outcome in Evidence(outcomes).asked:
        outcome.comparisons = [exact("Cases", 1, 1)]
    return Evidence(outcomes)


def test_an_outside_value_alone_can_fail_the_run_and_so_can_the_workflow():
    evidence = agreeing()
    assert evidence.passes
    assert not replace(evidence, workflow_failed=True).passes
    row = gathering.OutsideRow(exact("Their cases", 1, 2), "1")
    evidence.asked[0].outside = {"chainbinomial (R)": [row]}
    assert not evidence.passes
    assert "Their cases" in page(evidence).partition("Left out of this run")[0]


def test_the_page_escapes_text_and_needs_no_other_file():
    outcome = (evidence := agreeing()).asked[0]
    outcome.variant = '"><script>'
    outcome.comparisons = [exact("<script>", "<script>", 1)]
    text = page(evidence)
    assert "&lt;script&gt;" in text
    assert not re.search(r"<script|<link|<img|src=|url\(|@import", text)


@pytest.mark.parametrize(
    ("name", "outcome"),
    [("hong-kong", pytest.fail.Exception), ("hong-kong-cohort", pytest.skip.Exception)],
)
def test_a_test_never_downloads_what_its_mirror_lacks(tmp_path, monkeypatch, name, outcome):
    monkeypatch.setenv("HOMESPREAD_MIRROR", str(tmp_path))
    with pytest.raises(outcome, match="with the checksum"):
        real_data.mirror_for(load_study(study_file(name)))


@pytest.mark.slow
def test_the_command_passes_and_then_fails_on_a_wrong_value_or_a_stale_fit(tmp_path, monkeypatch):
    """Tecumseh's counts are in the repository, so this needs no mirror."""
    for folder in ("validation", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    out = tmp_path / "results/validation"
    source = Path(homespread.__file__).parents[1]

    def validate(*options):
        return subprocess.run(
            [sys.executable, "validation", "tecumseh-found", "--cores=1", *options],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(source)},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )

    assert "does not exist" in refused(validate("--mirror=nowhere"))
    assert "Passed. 2 of 2 variants agree" in succeeded(validate()).stdout
    assert "FAILS" not in (out / "validation.html").read_text("utf-8")

    wrong = copy.deepcopy(references("tecumseh-found"))
    wrong["found.half"]["max_log_likelihood"] += 0.03
    (tmp_path / "validation/reference/tecumseh-found.json").write_text(json.dumps(wrong), "utf-8")
    failed = validate()
    assert (failed.returncode, "Failed. 1 of 2 variants agree" in failed.stdout) == (1, True)
    assert "tecumseh-found, found.half. Maximum log-likelihood" in failed.stderr
    assert "FAILS" in (out / "validation.html").read_text("utf-8")

    monkeypatch.setattr(gathering, "run_workflow", lambda *_: True)  # Nothing is fitted again.
    assert gather(choose(["tecumseh-found"], False, None), out, None, "1").passes
    with (out / "tecumseh-found/fits/baseline/summary.json").open("a") as file:
        file.write("\n")
    stale = gather(choose(["tecumseh-found"], False, None), out, None, "1")
    assert [outcome.failures for outcome in stale.asked] == [[NO_FIT], []]
    assert not stale.passes
