"""The `homespread` command, run as a process."""

import re

import pytest
from homespread.errors import InputError
from homespread.pipeline.configuration import local_config
from support.workflow import (
    HOUSEHOLDS,
    Analysis,
    fitted,
    homespread,
    refused,
    succeeded,
    tiny_people,
)


@pytest.fixture
def analysis(tmp_path):
    return Analysis.create(tmp_path / "my analysis")


def test_help_lists_the_commands(tmp_path):
    text = succeeded(homespread("--help", cwd=tmp_path)).stdout
    assert {"run", "fit", "check"} <= set(re.findall(r"^  (\w+) ", text, re.MULTILINE))


def test_examples_copies_the_tutorials_data_and_overwrites_nothing(tmp_path):
    succeeded(homespread("examples", cwd=tmp_path))
    (edited := tmp_path / "tutorial" / "synthetic.csv").write_text("mine")
    assert (tmp_path / "data" / "hong-kong" / "hong-kong.yaml").is_file()
    assert "exists already" in refused(homespread("examples", cwd=tmp_path))
    assert edited.read_text() == "mine"


def test_check_prints_the_flow_table_and_fits_nothing(analysis):
    analysis.edit("baseline:\n", 'baseline:\n  include: household != "H0"\n')
    people = [row.split(",") for row in tiny_people()[1:]]
    kept = [person for person in people if person[0] != "H0"]
    contacts = [person for person in kept if person[1] != "0"]
    cases = sum(person[3] == "1" for person in contacts)

    text = succeeded(analysis.command("check")).stdout

    assert re.search(r"Households +People", text)
    counts = [tuple(map(int, row)) for row in re.findall(r" (\d+) +(\d+)$", text, re.MULTILINE)]
    assert counts[0] == (HOUSEHOLDS, len(people))
    assert (1, len(people) - len(kept)) in counts
    assert counts[-1] == (HOUSEHOLDS - 1, len(kept))
    assert f"{len(contacts)} at risk, of whom {cases} became cases" in text
    assert not (analysis.results / "fits").exists()


@pytest.mark.slow
def test_fit_prints_the_estimates_and_writes_where_it_is_told(analysis):
    text = succeeded(analysis.command("fit", "--out", "some where")).stdout
    assert "child" in text.lower()
    assert "some where" in text
    assert (analysis.folder / "some where/tiny/fits/baseline/summary.json").is_file()
    assert not (analysis.folder / "results").exists()


@pytest.mark.slow
def test_only_plans_the_jobs_of_an_axis_and_no_supplement(analysis):
    planned = analysis.planned("--only", "size")
    assert (planned.count("fit"), planned.count("table")) == (3, 1)
    assert "supplement" not in planned


@pytest.mark.slow
def test_only_a_variant_builds_nothing_else(analysis):
    assert fitted(analysis.run("--only", "size.power")) == {"size.power"}
    assert not (analysis.results / "tables").exists()
    assert not (analysis.results / "supplement.html").exists()


@pytest.mark.slow
def test_only_an_axis_builds_its_fits_and_its_table(analysis):
    analysis.edit("sensitivity:\n", "sensitivity:\n  age:\n    ignored: {susceptibility: []}\n")
    assert fitted(analysis.run("--only", "age", cores=2)) == {"baseline", "age.ignored"}
    assert analysis.contents("tables/*").keys() == {"tables/age.csv"}


@pytest.mark.parametrize("command", ["run", "fit", "check"])
def test_a_misspelt_key_is_refused_with_its_line_and_the_right_spelling(analysis, command):
    analysis.edit("susceptibility:", "suceptibility:")
    message = refused(analysis.command(command))
    assert "tiny.yaml, line 14" in message
    assert 'Did you mean "susceptibility"?' in message


@pytest.mark.parametrize(
    "command", ["run", *(pytest.param(name, marks=pytest.mark.slow) for name in ("fit", "check"))]
)
def test_a_bad_cell_is_refused_with_its_line_and_column(analysis, command):
    analysis.write_people([*tiny_people(), "H0,9,30,1,soon"])
    message = refused(analysis.command(command))
    assert f'people.csv, line {len(tiny_people()) + 1}, column "onset"' in message
    assert message.count('"soon"') == 1


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("run absent.yaml", "absent.yaml"),
        ("check .", "directory"),
        ("check people.csv", "people.csv"),
        ("fit tiny.yaml size.powr", 'Did you mean "size.power"?'),
        ("run tiny.yaml --only sise", 'Did you mean "size"?'),
        ("run tiny.yaml --cores 0", "--cores"),
        ("run tiny.yaml --out people.csv", "people.csv"),
        ("fit tiny.yaml --out people.csv", "people.csv"),
    ],
)
def test_a_bad_argument_is_refused_by_name(analysis, arguments, named):
    assert named in refused(homespread(*arguments.split(), cwd=analysis.folder))


def test_a_missing_data_file_is_refused_by_name(analysis):
    analysis.people.unlink()
    assert "people.csv" in refused(analysis.command("run"))


@pytest.mark.parametrize("text", ["samplng: {seed: 2}\n", "samples: [a, b]\ngenome: hg38\n"])
def test_a_config_file_is_validated_and_never_passed_over(tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(InputError, match=r"config\.yaml, line 1: unknown key.*\n.*another folder"):
        local_config()
