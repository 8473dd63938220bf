"""The methods say in words all that shapes the model, and change whenever it does."""

import copy

import pytest
from homespread.notices import Concern
from homespread.report.concerns import ADVICE
from homespread.report.methods.references import Bibliography
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Wording
from homespread.study.prior import Prior
from homespread.study.section import Section
from homespread.study.settings import Settings
from homespread.study.study import load_study
from support.rendered import cells_of
from support.studies import write_study

ROWS = "household,index,ill\n1,1,1\n"
SERIES = {"form": "series", "table": "weeks", "last_day": "end", "value": "count"}
FIXED = {"form": "fixed", "probabilities": [0.5, 0.5]}
SIZES = {"likelihood": "final_size"}
HIDDEN = {"likelihood": "infections", "incubation": {"form": "gamma", "mean": 3, "sd": 1}}
SWABBED = HIDDEN | {"tests": {"pcr": {"result": "swab", "day": "taken"}}}
USUAL = {"case_definition": "ill", "susceptibility": ["arm"]}
SUMMARY = {
    "missing": {"status": 1, "onset": 1, "covariates": 1},
    "prevalences": 1,
    "from_recruitment": False,
}
NEEDS = {
    "size_exponent": {"size": {"form": "power_a"}},
    "growth": {"community": {"form": "exponential"}},
    "recovery": {"serial_interval": {"form": "exponential"}},
    "serial_interval_shape": {"serial_interval": {"form": "gamma"}},
    "serial_interval_scale": {"serial_interval": {"form": "lognormal"}},
    "dispersion": SIZES | {"infectious_period": "gamma"},
    "generation_time_mean": HIDDEN,
    "generation_time_sd": HIDDEN,
    "symptomatic_share": SWABBED,
    "other_illness": SWABBED,
}
ACCURACIES = [
    *({}, {"result": "blood"}, {"sensitivity": 0.9}, {"specificity": 0.9}),
    *({"sensitivity": {"form": "beta", "a": a, "b": 1}} for a in (8, 9)),
]
CHANGES = {
    "likelihood": ({}, ["final_size", "infections"]),
    "case_definition": ({}, ["febrile"]),
    "include": ({}, ["age > 1", "age > 2", "log(age) > 1", "log(age) > 2"]),
    "follow_up.from": ({}, ["recruitment"]),
    "follow_up.days": ({}, [7, 8]),
    "follow_up.until": ({}, [30, 31, "2024-01-05"]),
    "earlier_positives": (SWABBED, ["ignore", "exclude"]),
    "members": ({}, ["size", "rooms"]),
    "unlisted_members": ({"members": "size"}, ["well"]),
    "size.form": ({}, ["per_size", "frequency", "power_a", "power_b", "exponential", "shared"]),
    "size.pool_from": ({"size": {"form": "per_size"}}, [4, 5]),
    "susceptibility": ({}, [[], ["age"], ["arm", "age"]]),
    "infectivity": ({}, [["arm"], ["age"]]),
    "references": ({}, [{"arm": "a"}, {"arm": "b"}]),
    "community.form": ({}, ["none", "exponential", "cohort"]),
    "community.by": ({}, ["arm", "age"]),
    "community.susceptibility": ({}, [True]),
    "community.table": ({"community": SERIES}, ["months"]),
    "community.last_day": ({"community": SERIES}, ["start + 6", "start + 7"]),
    "community.value": ({"community": SERIES}, ["count / tests", "log(count)", "log(tests)"]),
    "community.smooth": ({"community": {"form": "cohort"}}, [False]),
    "serial_interval.form": ({}, ["exponential", "gamma", "lognormal"]),
    "serial_interval.origin": ({}, [0]),
    "serial_interval.lags": ({}, [[1, 14], [2, 14], [1, 13]]),
    "serial_interval.by": ({}, ["arm", "age"]),
    "serial_interval.probabilities": ({"serial_interval": FIXED}, [[0.5, 0.49], [1e-9, 0.5]]),
    "generation_time.form": (HIDDEN, ["lognormal", "weibull"]),
    "generation_time.by": (HIDDEN, ["arm", "age"]),
    "incubation": (
        HIDDEN,
        [HIDDEN["incubation"] | own for own in ({"form": "weibull"}, {"mean": 3.01}, {"sd": 1.01})],
    ),
    "primary": (HIDDEN, ["index"]),
    "cases_found_by": (HIDDEN, ["test"]),
    "infectious_period": (SIZES, ["exponential", "gamma"]),
    "secondary": (SIZES, ["separate", "none"]),
    "missing_onset": ({}, ["exclude"]),
    "missing_covariates": ({}, ["exclude"]),
    "pairs": (
        {},
        [
            {"a": "source(age) > contact(age)"},
            {"a": "between(old, young)"},
            {"a": "between(old, old)"},
            {"b": "between(old, old)"},
        ],
    ),
    "missing_status": (SIZES, ["exclude", "ignore", "not_ill"]),
    "tests": (SIZES, [{"pcr": {"result": "swab"} | more} for more in ACCURACIES]),
    "ascertainment.form": (SIZES, ["any_case"]),
    "ascertainment.probability": (SIZES | {"ascertainment": {"form": "any_case"}}, [0.5, 0.51]),
    "fixed": (
        {},
        [{"rate": 0.2}, {"rate": 0.21}, {"community": 0.2}, {"susceptibility[arm]": 0.2}],
    ),
    "priors.preset": ({}, ["flat"]),
    "priors.late_transmission": ({}, [0.2, 0.201]),
}
"""Each key has the other settings that it needs, and some values that are not its default."""
PRIORS = [
    *({"form": form, "lower": 0.001, "upper": 50} for form in ("uniform", "log_uniform")),
    *({"form": form, "lower": 0.0011, "upper": 50} for form in ("uniform", "log_uniform")),
    *({"form": form, "lower": 0.001, "upper": 51} for form in ("uniform", "log_uniform")),
    *(
        {"form": "lognormal", "log_mean": m, "log_variance": v}
        for m, v in ((0, 2), (0.01, 2), (0, 1))
    ),
]
for group in Settings().priors.groups:
    CHANGES[f"priors.{group}"] = (NEEDS.get(group, {}), PRIORS)
CHANGES["priors.symptomatic_share"] = (
    SWABBED,
    [{"form": "uniform", "upper": 0.9}, *({"form": "beta", "a": a, "b": 2} for a in (2, 3))],
)


def described(folder, baseline=None, **sections):
    """A study's sentences on its baseline as one text, and its table of definitions."""
    tables = dict.fromkeys(("weeks", "months", "swabs"), ROWS)
    sections.setdefault("case_definitions", {"ill": "ill == 1", "febrile": "fever == 1"})
    data = {"swabs": {"join": ["household"], "repeated": True}}
    path = write_study(
        folder, ROWS, tables, baseline=USUAL | (baseline or {}), data=data, **sections
    )
    study = load_study(path)
    wording = Wording(study)
    settings = study.variants["baseline"].settings
    labels = {name: f"No. {i}" for i, name in enumerate(settings.possible_parameters)}
    evidence = dict.fromkeys(("infected_after", "infected_by", "follow_up_ends"), 1)
    evidence["cases_found_by"] = None if settings.tests else settings.cases_found_by or "onset"
    dated = settings.descriptor.dates_infections
    summary = SUMMARY | {"from_recruitment": settings.follow_up.start == "recruitment"}
    summary |= {"evidence": evidence} if dated else {}
    sentences = Account(settings, wording, Bibliography(), labels, summary).every()
    return " ".join(sentences.values()), [cells_of(table) for table in wording.definitions()]


def keys_of(section, path=""):
    for name, field in type(section).model_fields.items():
        value, key = getattr(section, name), path + (field.alias or name)
        is_section = isinstance(value, Section) and not isinstance(value, Prior)
        yield from keys_of(value, f"{key}.") if is_section else [key]


def test_every_key_of_a_model_is_tried():
    assert sorted(keys_of(Settings())) == sorted(CHANGES)


@pytest.mark.parametrize("key", CHANGES)
def test_each_value_of_a_key_gives_other_methods(tmp_path, key):
    needed, values = CHANGES[key]
    found = [described(tmp_path, needed)]
    for value in values:
        baseline, (*section, last) = copy.deepcopy(needed), key.split(".")
        (baseline.setdefault(section[0], {}) if section else baseline)[last] = value
        found.append(described(tmp_path, baseline))
    assert len(set(map(str, found))) == len(found)
    assert not any("e-0" in text or "==" in text or "_" in text for text, _ in found)


@pytest.mark.parametrize("groups", [0, 2])
@pytest.mark.parametrize("numbers", [False, True])
def test_only_the_kinds_of_gap_that_a_study_has_are_described(
    tmp_path, monkeypatch, groups, numbers
):
    monkeypatch.setitem(SUMMARY, "prevalences", groups)
    if numbers:
        monkeypatch.setitem(SUMMARY, "imputed_numbers", True)
    text = described(tmp_path)[0]
    assert ("prevalence of each group" in text) == bool(groups)
    assert ("typical known values" in text) == numbers


def test_a_prior_for_one_parameter_is_described_if_the_model_has_it(tmp_path):
    found = [described(tmp_path, {"priors": {"susceptibility[arm]": prior}}) for prior in PRIORS]
    assert len(set(map(str, [described(tmp_path), *found]))) == 1 + len(PRIORS)


@pytest.mark.parametrize(
    ("rule", "is_a_symptom"),
    [
        ("fever == 1", True),
        ("Fever == 1", True),
        ("fever == 1 and household_sum(age) > 50", True),
        ("of_index(fever) == 1", False),
        ("age > 50", False),
    ],
)
def test_the_methods_name_each_covariate_that_simulated_cases_borrow(tmp_path, rule, is_a_symptom):
    text, _ = described(
        tmp_path, {"infectivity": ["hot"]}, columns={"hot": rule}, symptoms=["fever"]
    )
    assert ("In simulations, a case took “hot”" in text) == is_a_symptom


def test_a_variant_says_which_options_its_new_forms_drop(tmp_path):
    options = {
        "community": {"form": "constant", "by": "arm", "susceptibility": True},
        "serial_interval": {"form": "weibull", "by": "arm"},
    }
    forms = {"community": {"form": "exponential"}, "serial_interval": {"form": "exponential"}}
    study = load_study(
        write_study(tmp_path, ROWS, baseline=options, sensitivity={"new": {"forms": forms}})
    )
    baseline, variant = (
        " ".join(
            Account(each.settings, Wording(study), Bibliography(), {}, SUMMARY).every().values()
        )
        for each in study.variants.values()
    )
    for words in ("not estimated by group", "did not apply", "had the same serial interval"):
        assert (words in baseline, words in variant) == (False, True)


def test_the_design_and_the_columns_behind_a_model_change_the_methods(tmp_path):
    changes = [
        {"design": "cohort"},
        {"columns": {"arm": "age < 5"}},
        {"columns": {"arm": "age < 6"}},
        {"columns": {"years": "floor(age)", "arm": "years < 5"}},
        {"columns": {"years": "round(age)", "arm": "years < 5"}},
        {"columns": {"index": "member == 0"}},
        {"columns": {"last_day": "visit + 2"}},
        {"columns": {"onset": "swab - 2"}},
        {"case_definitions": {"ill": {"case": "ill == 1", "onset": "swab"}}},
        {"symptoms": ["arm"]},
    ]
    found = [str(described(tmp_path, {"infectivity": ["arm"]}, **own)) for own in [{}, *changes]]
    assert len(set(found)) == len(found)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("ill == 1", "“ill” was 1"),
        ('age >= 18 and sex != "f"', "“age” was at least 18 and “sex” was not “f”"),
        (
            "fever and (cough or rash)",
            "“fever” was true and either “cough” was true or “rash” was true",
        ),
        (
            "(fever and cough) or rash",
            "both “fever” was true and “cough” was true, or “rash” was true",
        ),
        ("not is_missing(day_ill)", "“day ill” was known"),
        ("ward not in [1, 2]", "“ward” was none of 1 and 2"),
        ("any(swabs, ct < 0.00005)", "some record in “swabs” showed that “ct” was under 0.00005"),
        ("titre > -1.5", "“titre” was over −1.5"),
        (
            "onset <= of_index(onset) + 7",
            "“onset” was at most the index case's value of “onset” plus 7",
        ),
    ],
)
def test_the_common_forms_are_written_out(tmp_path, rule, words):
    text, definitions = described(tmp_path, case_definitions={"ill": rule})
    assert f"A case was a household member for whom {words}." in text
    assert definitions == []


def test_a_lag_after_vaccination_is_stated(tmp_path):
    columns = {"arm": "since(dose + 14)"}
    report = {"labels": {"arm": "vaccinated"}, "descriptions": {"dose": "their dose"}}
    text, _ = described(tmp_path, columns=columns, report=report)
    assert "People counted as vaccinated from 14 days after their dose, so their status" in text


def test_an_intricate_rule_goes_into_the_table_and_a_private_one_nowhere(tmp_path):
    rule = "not (fever and cough) or log(age) > 2"
    text, (table,) = described(
        tmp_path, {"include": 'household != "Smith"'}, case_definitions={"ill": rule}
    )
    assert "who met rule 1 in the table of definitions" in text
    assert table["Rule 1"] == [rule]
    assert "Smith" not in text + str(table)


@pytest.mark.parametrize("column", ["pid", "participant", "person_no"])
def test_a_rule_that_names_one_person_is_not_printed(tmp_path, column):
    text, tables = described(tmp_path, {"include": f"{column} != 4711"})
    assert "4711" not in text + str(tables)


def test_a_description_takes_the_place_of_its_rule(tmp_path):
    descriptions = {"ill": "measles", "age >  1": "We left out homes with infants."}
    text, _ = described(tmp_path, {"include": "age > 1"}, report={"descriptions": descriptions})
    assert text.startswith("A case was a household member with measles.")
    assert " We left out homes with infants. " in text


def test_a_log_uniform_prior_on_ratios_is_given_for_their_logarithms(tmp_path):
    prior = {"form": "log_uniform", "lower": 0.0000454, "upper": 22026}
    text, _ = described(tmp_path, {"priors": {"effects": prior}})
    assert "Each log ratio had a uniform prior from −10 to 10." in text


def test_every_kind_of_warning_has_advice_for_the_reader():
    assert set(ADVICE) == set(Concern)
