"""`homespread simulate` writes a study that runs, and that holds what was simulated."""

import re

import numpy as np
import pandas as pd
import pytest
from homespread.errors import InputError
from homespread.inference.results import read_summary
from homespread.simulation.outcomes import simulate_once
from homespread.simulation.study import write_simulated_study
from support.rendered import rendered, worker_for
from support.replicas import study_file
from support.studies import Analysis, draws_at, household, log_likelihood_at, write_study
from support.workflow import HOUSEHOLDS, succeeded
from support.workflow import Analysis as Folder


def assert_round_trip(study, variant, folder):
    """Read back, the written study gives the likelihood of the data that were simulated."""
    worker = worker_for(study, folder / "results")
    model = worker.model(variant)
    values = {p.name: p.guess * (1 + i / 20) for i, p in enumerate(model.parameters)}
    simulated = worker.model(variant, simulate_once(model, draws_at(model, values), 7)[0])

    written = Analysis(write_simulated_study(worker, variant, values, 7, 1, folder / "new.csv"))

    assert written.study.file.synthetic
    read = written.model()
    assert read.data.counts == simulated.data.counts
    assert sorted(read.names) == sorted(simulated.names)
    assert log_likelihood_at(read, values) == pytest.approx(log_likelihood_at(simulated, values))


@pytest.mark.parametrize(
    ("paper", "variant"),
    [
        ("cauchemez-2009", "baseline"),
        ("cauchemez-2009", "infectivity.cough"),
        ("cauchemez-2009", "community.by_age"),
        ("cauchemez-2009", "missing_onset.impute"),
        ("gordon-2018", "baseline"),
        ("petrie-2017", "baseline"),
        ("dahlgren-2021", "baseline"),
        ("van-boven-2007", "model.antiviral_infectivity"),
        ("tecumseh", "baseline"),
    ],
)
def test_a_bundled_study_reads_back_as_it_was_simulated(tmp_path, paper, variant):
    assert_round_trip(study_file(paper), variant, tmp_path)


def small_study(folder, name, levels, columns=None, **baseline):
    """Its one covariate, `name`, takes each of the levels in turn."""
    people = [
        row
        for h in range(60)
        for row in household(
            f"h{h}",
            [0, 2 if h % 3 else None, None],
            **{name: [levels[(h + i) % len(levels)] for i in range(3)]},
        )
    ]
    baseline = {"susceptibility": [name], "follow_up": {"from": "index_onset"}} | baseline
    return write_study(folder, people, columns=columns or {}, baseline=baseline)


@pytest.mark.parametrize("name", ["generation", "member", "case", "infector", "recruitment"])
def test_a_covariate_may_have_the_name_of_a_column_that_is_written(tmp_path, name):
    assert_round_trip(small_study(tmp_path, name, [0, 1.5, -2]), "baseline", tmp_path)


@pytest.mark.parametrize(
    "levels", [("1", "2"), ("+ve", "-ve"), ("yes", "no"), ("NA", "EU"), ("a, b", "é")], ids=str
)
def test_text_levels_stay_as_they_are(tmp_path, levels):
    columns = {"arm": 'where(arm == 1, "{}", "{}")'.format(*levels)}
    assert_round_trip(small_study(tmp_path, "arm", [0, 1], columns), "baseline", tmp_path)


def test_ages_that_are_imputed_together_stay_together(tmp_path):
    study = small_study(
        tmp_path,
        "age",
        [5, 30, 70, 35, None],
        {"child": "age < 18", "old": "age > 60"},
        susceptibility=["child", "old"],
        missing_covariates="impute",
    )
    assert_round_trip(study, "baseline", tmp_path)


@pytest.mark.parametrize(
    "baseline",
    [
        {"community": {"form": "constant", "by": "dose"}, "susceptibility": []},
        {"infectivity": ["dose", "index"]},
        {"missing_covariates": "impute"},
        {"susceptibility": ["household_size"], "follow_up": {"from": "recruitment"}},
    ],
    ids=["by a number", "two roles", "imputed", "empty windows"],
)
def test_other_uses_of_a_column(tmp_path, baseline):
    people = [
        row
        for h in range(60)
        for row in household(
            f"h{h}",
            [5, 8 if h % 3 else None, *[None] * (1 + h % 2)],
            dose=[[0, 1, 0, None, 0, 0, 1][(h + i) % 7] for i in range(3 + h % 2)],
            recruitment=6,
            last_day=[12, 12, *[12 if h % 4 else 3] * (1 + h % 2)],
        )
    ]
    study = write_study(tmp_path, people, baseline={"susceptibility": ["dose"]} | baseline)
    assert_round_trip(study, "baseline", tmp_path)


def test_each_infector_is_a_member_who_fell_ill_earlier(tmp_path):
    worker = worker_for(small_study(tmp_path, "dose", [0, 1]), tmp_path)
    values = dict.fromkeys(worker.model("baseline").names, 1.5) | {"community": 0.01}
    write_simulated_study(worker, "baseline", values, 1, 3, tmp_path / "new.csv")
    people = pd.read_csv(tmp_path / "new.csv")
    assert people["household"].nunique() == 180
    links = people.merge(
        people, left_on=["household", "infector"], right_on=["household", "member"]
    )
    assert len(links) == people["infector"].count() > 100
    assert np.all(links["onset_x"] > links["onset_y"])
    assert np.all(links["generation_x"] == links["generation_y"] + 1)


@pytest.mark.slow
def test_the_command_writes_a_study_that_can_be_fitted(tmp_path):
    folder = Folder.create(tmp_path)
    options = ["--set", "rate=0.3", "--copies", 5, "--seed", 4]
    text = succeeded(folder.command("simulate", *options)).stdout
    study = tmp_path / re.search(r"Its study file: (.*)", text)[1]
    median = folder.summary()["parameters"]["susceptibility[child]"]["median"]
    source = Analysis(study).study.file.source
    assert "rate = 0.3," in source
    assert f"susceptibility[child] = {median:g}" in source

    worker = worker_for(study, tmp_path / "again", min_ess=200, max_r_hat=1.05)
    assert len(rendered(worker, "estimates")) > 3
    summary = read_summary(worker.plan.layout.fit("baseline"))
    assert summary["converged"]
    assert summary["data"]["households"] == 5 * HOUSEHOLDS


def test_a_misspelt_parameter_is_refused_before_anything_is_fitted(tmp_path):
    worker = worker_for(Folder.create(tmp_path).study, tmp_path / "results")
    with pytest.raises(InputError, match='"rate"'):
        write_simulated_study(worker, "baseline", {"rat": 0.3}, 1, 1, tmp_path / "new.csv")
    assert not worker.plan.layout.fit("baseline").exists()


def test_a_column_whose_roles_have_different_references_keeps_both(tmp_path):
    """No case is of the commonest level, so infectivity has another."""
    people = [
        row
        for h in range(40)
        for row in household(
            f"h{h}", [0, 2 * (h % 2) or None, None], age=["ab"[h % 3 > 0], "b", "c"]
        )
    ]
    people += [row for h in range(40) for row in household(f"g{h}", [0, None], age=["b", "c"])]
    people += [
        row for h in range(60) for row in household(f"f{h}", [0, None, None], age=list("acc"))
    ]
    roles = {"susceptibility": ["age"], "infectivity": ["age"]}
    worker = worker_for(write_study(tmp_path, people, baseline=roles), tmp_path / "results")
    model = worker.model("baseline")
    assert len(set(model.references().values())) == 2
    values = {p.name: p.guess for p in model.parameters} | {"community": 1e-12}
    values["susceptibility[age=b]"], values["rate"] = 1e11, 1e-12
    path = write_simulated_study(worker, "baseline", values, 7, 1, tmp_path / "new.csv")
    assert Analysis(path).model().references() == model.references()


def test_a_growing_hazard_is_restated_for_the_simulated_earliest_onset(tmp_path):
    people = [
        row
        for h in range(200)
        for row in household(f"h{h}", [None if h else 2, None], first_day=1, last_day=60)
    ]
    baseline = {"community": {"form": "exponential"}}
    study = write_study(tmp_path, people, design="cohort", baseline=baseline)
    worker = worker_for(study, tmp_path / "results")
    values = {p.name: p.guess for p in worker.model("baseline").parameters}
    values |= {"community": 1e-7, "growth": 0.2}
    path = write_simulated_study(worker, "baseline", values, 7, 1, tmp_path / "new.csv")
    earliest = pd.read_csv(tmp_path / "new.csv")["onset"].min()
    stated = re.search(r"community = ([^,]+),", Analysis(path).study.file.source)
    assert earliest > 2
    assert float(stated[1]) == pytest.approx(1e-7 * np.exp(0.2 * (earliest - 2)), rel=1e-5)
