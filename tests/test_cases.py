"""Each input in tests/cases gives its right result, and each warning's cure works."""

import math
import re

import pytest
from homespread.errors import InputError
from homespread.inference.results import notices_of
from homespread.init.draft import CASE
from support.cases import CASES, CLEAN, case, edited, named
from support.drafts import started


@pytest.mark.parametrize(
    "name",
    [
        *("age-under-1/p", "code-9/right", "ods-merged/ods", "r-data-file/study", "spanish-si/p"),
        *("redcap-repeats/repeats", "row-a-household/study", "spss-unused-date/p"),
        *("stata-date-format/right", "stata-date-format/wrong", "yes-and-y/right"),
    ],
)
def test_a_clean_file_is_read_whole_and_raises_nothing(name):
    data = case(name).data()
    assert (data.counts, data.notices) == (CLEAN, ())
    assert sorted(data.onset + data.origin) == sorted(_right_onsets())


def _right_onsets():
    data = case("yes-and-y/right").data()
    return data.onset + data.origin


@pytest.mark.parametrize(
    ("name", "at_risk", "cases"),
    [
        ("short-rows/study", 5, 2),
        ("counts-one-row-per-household/study", 10, 2),
        ("counts-one-row-per-household/constants", 10, 2),
    ],
)
def test_a_small_file_by_hand(name, at_risk, cases):
    data = case(name).data()
    assert (data.counts["at_risk"], data.counts["cases"], data.notices) == (at_risk, cases, ())


def test_an_age_band_is_a_level():
    (band,) = case("age-band-read-as-date/study").data().covariates
    assert "age 10-19" in band.levels


def test_yes_no_and_unknown_are_true_false_and_missing():
    data = case("yes-no-unknown/study").data()
    (covariate,), (note,) = data.covariates, data.notices
    assert (covariate.levels, set(data.completions.values.ravel())) == ((), {0, 1})
    assert (note.heading, note.name) == ("Note", "unknown_as_missing[shares_room]")
    assert (data.counts["households"], data.gaps["covariates"]) == (3, 1)


@pytest.mark.parametrize(
    ("name", "warning", "words"),
    [
        ("code-9/wrong", "missing_code[vaccinated]", r'lines 3, 19.*"9" \(25 rows\).*: \[9\]}$'),
        ("yes-and-y/wrong", "similar_values[ill]", r'"Y" \(20 rows\).*recode: {ill: {Y: yes}}'),
        ("yes-and-y/wrong", "missing_code[ill]", r'line 3: .*"Unknown" \(1 row\)'),
        ("yes-and-y/wrong-pos", "similar_values[ill]", r'"pos \(H3N2\)" \(20 rows\)'),
        ("duplicate-rows/wrong", "duplicate_rows", 'lines 411, .*40 households.*"member".*143'),
        ("typo-year/wrong-nocommunity", "distant_day[onset]", r"line 12 \(2023-01-18\)"),
        ("zero-means-not-ill/people", "onset_placeholder[onset]", r"80 of.*{onset: \[0\]}"),
        ("stated-size-ignored/study", "stated_size[Household size]", "members: Household size"),
        ("every-household-has-a-case/people", "every_household_has_a_case", "case_ascertained"),
    ],
)
def test_a_slip_is_asked_about(name, warning, words):
    notice = named(case(name).data())[warning]
    assert re.search(words, str(notice))
    assert notice.is_open({})
    assert not notice.is_open({warning: "It is right."})


def test_households_with_a_missing_onset_are_kept_unless_the_study_excludes_them(tmp_path):
    name = "exclusion-depends-on-outcome/study"
    assert case(name).data().notices == ()
    data = edited(name, tmp_path, "baseline:\n", "baseline:\n  missing_onset: exclude\n").data()
    words = r"100.0% \(20 of 20\) in those lost, and 25.0% .*missing_onset: impute"
    assert re.search(words, str(named(data)["selective_exclusion"]))


@pytest.mark.parametrize(
    ("name", "warning", "cases"),
    [
        ("yes-and-y/wrong", "similar_values[ill]", 58),
        ("yes-and-y/wrong-pos", "similar_values[ill]", 58),
        ("code-9/wrong", "missing_code[vaccinated]", 58),
        ("zero-means-not-ill/people", "onset_placeholder[onset]", 10),
    ],
)
def test_the_key_that_a_warning_gives_cures_it(tmp_path, name, warning, cases):
    key = str(named(case(name).data())[warning]).partition("the key: ")[2]
    data = edited(name, tmp_path, "    path:", f"    {key}\n    path:").data()
    assert warning not in named(data)
    assert data.counts["cases"] == cases


def test_members_cures_a_stated_size(tmp_path):
    cure = "baseline:\n  members: Household size\n"
    data = edited("stated-size-ignored/study", tmp_path, "baseline:\n", cure).data()
    assert (data.true_sizes.tolist()[:2], data.sizes.tolist()[:2]) == ([6, 5], [2, 2])
    assert data.notices == ()


@pytest.mark.parametrize(
    ("name", "key", "cure"),
    [
        ("redcap-repeats/repeats", "rows: is_missing(redcap_repeat_instrument)", "one_row_per: ["),
        ("age-under-1/p", 'recode: {age: {"<1": 0}}', 'recode: {age: {"<1": 0}}'),
    ],
)
def test_without_its_key_the_error_gives_a_key(tmp_path, name, key, cure):
    with pytest.raises(InputError, match=re.escape(cure)):
        edited(name, tmp_path, f"    {key}\n", "").data()


@pytest.mark.parametrize(
    ("name", "answers", "at_risk", "cases"),
    [
        ("every-household-has-a-case", {"design": "household_first"}, 180, 60),
        ("zero-means-not-ill", {CASE: "onset != 0", "design": "household_min"}, 90, 10),
    ],
)
def test_init_asks_where_the_slip_lay(tmp_path, name, answers, at_risk, cases):
    (tmp_path / "people.csv").write_bytes((CASES / name / "people.csv").read_bytes())
    data = started(tmp_path / "people.csv", answers=answers).data()
    assert (data.design, data.notices) == ("case_ascertained", ())
    assert (data.counts["at_risk"], data.counts["cases"]) == (at_risk, cases)


def test_a_prior_that_cuts_off_the_serial_interval_is_warned_of(tmp_path):
    name = "long-serial-interval/study"
    assert case(name).fit().summary["notices"] == []
    study = edited(name, tmp_path, "baseline:\n", "baseline:\n  priors: {preset: flat}\n")
    for variant in ("baseline", "community.none"):
        (notice,) = notices_of(study.fit(variant).summary)
        assert notice.name == "late_transmission"
        assert notice.cure.endswith("priors: {late_transmission: 1}")
    lifted = study.fit("prior.lifted").summary
    assert lifted["notices"] == []
    assert lifted["derived"]["secondary_attack_rate"]["median"] == pytest.approx(0.5, abs=0.05)


def test_a_high_community_attack_rate_stays_a_probability():
    summary = case("community-rate-over-100/study").fit().summary
    overall = 57 / 120  # With everyone followed alike, exp(−Σ h) is the share who escaped.
    for school in (0, 1):
        scale = summary["parameters"][f"community[school={school}]"]["median"]
        found = summary["derived"][f"community_attack_rate[school={school}]"]["median"]
        assert found == pytest.approx(-math.expm1(scale * math.log(1 - overall)), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "cases"), [("impute-one-large-household", 7), ("impute-slow", 45)]
)
def test_many_missing_onsets_are_sampled(name, cases):
    summary = case(f"{name}/study").fit().summary
    assert (summary["converged"], summary["data"]["cases"]) == (True, cases)
    assert summary["hidden"]["log_likelihood"]["ess"] >= 400
    assert (summary["max_log_likelihood"], summary["parameters"]["rate"]["mle"]) == (None, None)
    assert "over 100,000 ways" in summary["why_no_maximum"]
