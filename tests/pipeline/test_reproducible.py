"""The same inputs give the same bytes."""

import json
import random

import pytest
from homespread.files import checksum
from support.workflow import VARIANTS, build_in_process, succeeded, tiny_people

pytestmark = pytest.mark.slow


def shuffle_rows(analysis):
    header, *rows = tiny_people()
    random.Random(1).shuffle(rows)
    analysis.write_people([header, *rows])


def test_a_run_writes_every_promised_result(finished):
    fits = {f"fits/{v}/{file}" for v in VARIANTS for file in ("summary.json", "draws.csv.gz")}
    tables = {f"tables/{name}.csv" for name in ("estimates", "flow", "size")}
    assert finished.contents().keys() == fits | tables
    assert all(finished.summary(variant)["converged"] for variant in VARIANTS)
    assert finished.contents("supplement.html", "provenance.json")
    assert "tiny/supplement.html" in (finished.results.parent / "index.html").read_text("utf-8")


def test_a_run_leaves_its_inputs_and_their_folder_alone(finished, fresh):
    assert {p.name for p in finished.folder.iterdir()} == {"tiny.yaml", "people.csv", "results"}
    assert finished.study.read_bytes() == fresh.study.read_bytes()
    assert finished.people.read_bytes() == fresh.people.read_bytes()


def test_two_cores_and_shuffled_rows_give_the_same_bytes(finished, fresh):
    shuffle_rows(fresh)
    fresh.run(cores=2)
    assert fresh.contents() == finished.contents()


def test_other_variants_do_not_change_a_fit_or_its_table(finished, fresh):
    fresh.edit("sensitivity:\n", "sensitivity:\n  age:\n    ignored: {susceptibility: []}\n")
    fresh.run(cores=2)
    assert fresh.summary("age.ignored")["converged"]
    shared = ("fits/baseline/*", "fits/size.*/*", "tables/size.csv", "tables/estimates.csv")
    assert fresh.contents(*shared) == finished.contents(*shared)


def test_the_fit_command_alone_gives_the_same_bytes_as_a_run_among_other_variants(finished, fresh):
    fresh.edit("    frequency: {size: {form: frequency}}\n", "")
    succeeded(fresh.command("fit", "size.power"))
    assert fresh.contents("fits/*/*") == finished.contents("fits/size.power/*")


def test_another_seed_gives_other_draws(finished, fresh):
    fresh.edit("sampling: {", "sampling: {seed: 2, ")
    succeeded(fresh.command("fit"))
    draws = "fits/baseline/draws.csv.gz"
    assert fresh.contents(draws) != finished.contents(draws)


def test_jobs_give_the_same_bytes_without_the_fork_server(finished, fresh):
    succeeded(fresh.command("run", HOMESPREAD_FORK_SERVER="0"))
    assert fresh.every_result() == finished.every_result()


@pytest.mark.parametrize("written", ["{folder}/people.csv", "../{folder.name}/people.csv"])
def test_no_result_names_a_folder_of_this_machine(fresh, written):
    fresh.edit("people.csv", json.dumps(written.format(folder=fresh.folder)))
    folder = build_in_process(fresh.study, fresh.results.parent)
    inputs = json.loads((folder / "provenance.json").read_bytes())["inputs"]
    assert inputs["people"] == {"source": "people.csv", "sha256": checksum(fresh.people)}
    assert not any(fresh.folder.name.encode() in file for file in fresh.every_result().values())
