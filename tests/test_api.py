"""The Python interface."""

import json
import os

import homespread
import numpy as np
import pandas as pd
import pytest
from support.studies import households, write_study
from support.workflow import ROOT, Analysis


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    return Analysis.create(tmp_path_factory.mktemp("api"))


@pytest.fixture(scope="module")
def result(analysis):
    return homespread.fit(analysis.study)


def test_the_public_names_are_those_of_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert all(f"`{name}" in manual and getattr(homespread, name) for name in homespread.__all__)


def test_estimates_are_the_quantiles_of_the_draws(result):
    draws, name = result.draws, "susceptibility[child]"
    assert list(draws.columns[:2]) == [".chain", ".iteration"]
    assert set(draws[".chain"]) == {1, 2, 3, 4}
    expected = np.quantile(draws[name], [0.5, 0.025, 0.975])
    assert list(result.estimates.loc[name, ["median", "lower", "upper"]]) == pytest.approx(
        expected, rel=1e-5
    )
    assert result.converged


def test_a_dataframe_gives_the_fit_of_the_file(analysis, result):
    frame = pd.read_csv(analysis.people).sample(frac=1, random_state=1)
    before = frame.copy()
    study = homespread.load_study(analysis.study)
    assert homespread.fit(study, data=frame).summary == result.summary
    pd.testing.assert_frame_equal(frame, before)
    fewer = homespread.fit(study, "size.power", data={"people": frame[frame.household != "H0"]})
    assert fewer.summary["data"]["households"] == result.summary["data"]["households"] - 1


def test_an_estimate_that_the_data_cannot_give_carries_its_caution(analysis):
    frame = pd.read_csv(analysis.people)
    frame.loc[(frame.age <= 18) & (frame.member > 0), "ill"] = 0
    caution = homespread.fit(analysis.study, data=frame).estimates["caution"]
    assert "Nobody in this group fell ill" in caution["susceptibility[child]"]


def test_warnings_and_errors_reach_the_caller(analysis):
    frame = pd.read_csv(analysis.people)
    with pytest.raises(homespread.InputError, match=r'Did you mean "size\.power"'):
        homespread.fit(analysis.study, "size.powr")
    frame.loc[1, ["ill", "onset"]] = 1, 500
    with pytest.raises(homespread.InputError, match=r'distant_day\[onset\]": YOUR REASON'):
        homespread.fit(analysis.study, data=frame)
    frame.loc[1, "onset"] = 30
    with pytest.warns(UserWarning, match="after follow-up"):
        homespread.fit(analysis.study, data=frame)


def test_a_saved_fit_reopens(result, tmp_path):
    result.save(tmp_path)
    reopened = homespread.open_fit(tmp_path)
    pd.testing.assert_frame_equal(reopened.estimates, result.estimates)
    pd.testing.assert_frame_equal(reopened.draws, result.draws, rtol=1e-7)
    pd.testing.assert_frame_equal(reopened.draws, pd.read_csv(tmp_path / "draws.csv.gz"))


def test_a_fit_from_a_later_format_is_refused(result, tmp_path):
    result.save(tmp_path)
    (tmp_path / "summary.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(homespread.InputError, match="format 2"):
        homespread.open_fit(tmp_path)


@pytest.mark.parametrize("name", ["format-1", "format-1-f90a1e3"])
def test_a_stored_fit_of_format_1_opens_whole(name):
    """The commits 5f8e099 and f90a1e3 wrote these from the tiny study. Neither is regenerated."""
    folder = ROOT / "tests" / "stored" / name
    stored, written = (
        homespread.open_fit(folder),
        json.loads((folder / "summary.json").read_bytes()),
    )
    assert written.pop("settings").items() <= stored.summary["settings"].items()
    assert written.items() <= stored.summary.items()
    assert (stored.summary["settings"]["pairs"], stored.summary["modes"]) == ({}, [])
    assert stored.estimates["caution"].notna().all()
    pd.testing.assert_frame_equal(stored.draws, pd.read_csv(folder / "draws.csv.gz"))
    assert stored.estimates.loc["rate", "median"] == pytest.approx(
        stored.draws["rate"].median(), rel=1e-5
    )


def test_arviz_gets_the_chains(result):
    pytest.importorskip("arviz_base", reason="ArviZ is optional. CI installs it for this test")
    posterior, draws = result.to_arviz()["posterior"], result.draws
    third = posterior["susceptibility[child]"].isel(chain=2)
    assert list(third.values) == list(draws.loc[draws[".chain"] == 3, "susceptibility[child]"])


def test_an_index_and_a_series_serve_as_columns_and_a_mapping(analysis, result):
    frame = pd.read_csv(analysis.people).set_index(["household", "member"])
    values = result.estimates["median"].iloc[: result.summary["n_parameters"]]
    found = homespread.simulate(analysis.study, values, data=frame)
    assert found.equals(homespread.simulate(analysis.study, values.to_dict()))
    with pytest.raises(homespread.InputError, match="takes DataFrames, not str"):
        homespread.fit(analysis.study, data="people.csv")


def test_simulated_rows_keep_their_positions_past_a_blank_row(analysis, result):
    frame = pd.read_csv(analysis.people)
    values = result.estimates["median"].iloc[: result.summary["n_parameters"]]
    with_a_blank = frame.reindex([-1, *frame.index])
    found, plain = (
        homespread.simulate(analysis.study, values, data=f) for f in (with_a_blank, frame)
    )
    assert found.index.equals(plain.index + 1)
    assert found["infector"].dropna().tolist() == (plain["infector"].dropna() + 1).tolist()


def test_a_second_call_sees_an_edit_that_keeps_the_file_s_size_and_time(tmp_path):
    rows = households((10, [0, 2]), (5, [0, 7]), (30, [0, None]), last_day=8)
    series = {"form": "series", "table": "weeks", "last_day": "day", "value": "level"}
    interval = {"form": "fixed", "probabilities": [0.5, 0.5]}
    baseline = {"community": series, "serial_interval": interval}
    sections = {"baseline": baseline, "sampling": {"min_ess": 100}}
    weeks, edited = "day,level\n3,1\n8,5\n", "day,level\n3,5\n8,1\n"
    study = write_study(tmp_path, rows, tables={"weeks": weeks}, **sections)
    first = homespread.fit(study).summary
    (file,) = tmp_path.glob("weeks*")
    times = file.stat()
    file.write_text(edited)
    os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))
    second = homespread.fit(study).summary
    assert second["max_log_likelihood"] < first["max_log_likelihood"] - 1


def test_a_second_call_sees_an_edit_to_the_study_file(tmp_path):
    rows = households((10, [0, 2]), (30, [0, None]), last_day=8)
    study = write_study(tmp_path, rows, sampling={"min_ess": 100})
    assert homespread.fit(study).summary["sampler"]["min_ess"] == 100
    times = study.stat()
    study.write_text(study.read_text().replace("100", "200"))
    os.utime(study, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert homespread.fit(study).summary["sampler"]["min_ess"] == 200
    study.unlink()
    with pytest.raises(homespread.InputError, match="cannot be read"):
        homespread.fit(study)
