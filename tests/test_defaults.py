"""A study file that sets nothing gives the right answer, or a question whose answer does."""

import numpy as np
import pytest
from homespread.errors import InputError
from messy import Plan, simulate
from support.cases import case, edited
from support.studies import Analysis, write_study


def attack_rate(summary):
    return summary["derived"]["average_secondary_attack_rate"]["median"]


def with_line(name, folder, line):
    return edited(f"{name}/study", folder, "baseline:\n", f"baseline:\n  {line}\n")


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("default-missing-onset", 0.206),
        ("default-missing-covariate", 0.206),
        ("default-missing-status", 0.20),
        ("default-recruitment-delay", 0.187),
    ],
)
def test_gaps_and_late_enrolment_leave_the_attack_rate_right(name, right):
    assert attack_rate(case(f"{name}/study").fit().summary) == pytest.approx(right, abs=0.005)


def test_a_long_serial_interval_is_not_cut_off():
    summary = case("default-flat-prior-mumps/study").fit().summary
    assert attack_rate(summary) == pytest.approx(0.31, abs=0.005)
    assert summary["parameters"]["serial_interval_mean"]["median"] == pytest.approx(17.4, abs=0.1)


def test_data_that_were_cut_in_mid_study(tmp_path):
    name = "default-follow-up-running/study"
    with pytest.raises(InputError, match=r"(?s)50% of.*follow_up: {days: 14, until: 100}"):
        case(name).data()
    summary = edited(name, tmp_path, "days: 14", "days: 14\n    until: 100").fit().summary
    assert attack_rate(summary) == pytest.approx(0.197, abs=0.005)


def test_one_blank_onset_does_not_decide_how_cases_were_found(tmp_path):
    name = "found-by-flips-on-one-blank"
    with pytest.raises(InputError, match=r"(?s)line 13.*cases_found_by: onset.*by: test"):
        case(f"{name}/study").data()
    summary = with_line(name, tmp_path, "cases_found_by: onset").fit().summary
    assert attack_rate(summary) == pytest.approx(0.206, abs=0.01)


def test_a_raw_column_of_infectors_is_no_bound():
    summary = case("infected-by-names-infector/study").fit().summary
    assert summary["evidence"]["infected_by"] == 0
    assert summary["parameters"]["generation_time_mean"]["median"] == pytest.approx(3.4, abs=0.25)


@pytest.mark.parametrize("name", ["positives-before-index", "two-episodes"])
def test_positives_from_an_earlier_infection(tmp_path, name):
    with pytest.raises(InputError, match=r"(?s)15 to 21 days before.*earlier_positives: ignore"):
        case(f"{name}/study").data()
    ignoring, excluding = (
        with_line(name, tmp_path / choice, f"earlier_positives: {choice}").data()
        for choice in ("ignore", "exclude")
    )
    for data in (ignoring, excluding):
        swabs = data.dating.swabs.where(data.dating.swabs.positive)
        assert (data.index_onset[swabs.person] - swabs.day).max() <= 12
        assert (data.case == data.apparent_case).all()
    assert excluding.counts["households"] < ignoring.counts["households"]


def test_the_observed_attack_rate_is_among_those_whose_status_is_known():
    observed = case("observed-rate-with-unknowns/study").fit().summary["observed_attack_rate"]
    assert (observed["cases"], observed["people"]) == (67, 157)
    assert observed["estimate"] == pytest.approx(67 / 157)


@pytest.mark.parametrize("likelihood", ["onsets", "final_size", "infections"])
def test_clean_finished_studies_seldom_meet_a_question(tmp_path, likelihood):
    plan, asked = Plan(likelihood, households=100, days=14, enrolment=140), 0
    sections = {key: value for key, value in plan.study_file().items() if key != "data"}
    for seed in range(60):
        people = simulate(plan, np.random.default_rng(seed))[0].to_csv(index=False)
        try:
            notices = Analysis(write_study(tmp_path, people, **sections)).data().notices
            asked += any(notice.is_open({}) for notice in notices)
        except InputError:
            asked += 1
    assert asked <= 3
