"""Reading a study file: its errors, YAML's traps, and its variants."""

from textwrap import dedent

import pytest
from homespread.errors import InputError
from homespread.study.study import load_study

HEAD = """\
design: case_ascertained
data: {people: {path: people.csv}}
case_definitions: {ill: ill == 1}
"""


@pytest.fixture
def load(tmp_path):
    """Loads a study whose text starts on line 4."""

    def load(text):
        (tmp_path / "flu.yaml").write_text(HEAD + dedent(text).lstrip("\n"), encoding="utf-8")
        return load_study(tmp_path / "flu.yaml")

    return load


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("sensitivty: {}", 4, 'Did you mean "sensitivity"'),
        ("baseline:\n  include: a\n  suceptibility: [a]", 6, 'Did you mean "susceptibility"'),
        ("baseline:\n  size:\n    form: per_sise", 6, 'Did you mean "per_size"'),
        ("baseline:\n  follow_up: {form: recruitment}", 5, 'Did you mean "from"'),
        ("baseline:\n  case_definition: il", 5, 'Did you mean "ill"'),
        ("sensitivity:\n  a:\n    b: {}\n    c: {comunity: {}}", 7, 'Did you mean "community"'),
        ("sensitivity: {size: {a: {}}, age: {a: {}}}\ncross: [[sise, age]]", 5, 'mean "size"'),
        ("columns:\n  a: 1\n  b: of_indx(a)", 6, 'Did you mean "of_index"'),
        ("columns:\n  a: age = 1", 5, 'Write "=="'),
        ("columns:\n  a: 1 < age < 5", 5, "two comparisons"),
        ("columns:\n  a: (1 + 2", 5, 'expected ")"'),
        ("columns:\n  a: where(1, 2)", 5, "takes 3"),
        ("columns:\n  a: 1\n  a: 2", 6, "already set on line 5"),
        ("sampling:\n  chains: many", 5, "whole number"),
        ("sampling:\n\tchains: 2", 5, "not tabs"),
        ("baseline:\n  size: {form: constant, pool_from: 4}", 5, "goes with form per_size"),
        ("baseline:\n  serial_interval: {lags: [0, 14]}", 5, "at least the origin"),
        ("baseline:\n  priors:\n    rate: {form: log_uniform, upper: 1}", 6, "above 0"),
        ("baseline:\n  priors:\n    rate: {form: uniform, lower: -1, upper: 1}", 6, "negative"),
    ],
)
def test_an_error_gives_the_file_the_line_and_the_cause(load, text, line, cause):
    with pytest.raises(InputError) as error:
        load(text)
    assert f"flu.yaml, line {line}: " in str(error.value)
    assert cause in str(error.value)


def test_yaml_leaves_names_alone_and_reads_numbers(load):
    study = load("""
        synthetic: no
        baseline:
          susceptibility: [no, on]
          priors: {rate: {form: log_uniform, lower: 1e-3, upper: 1E3}}
        sensitivity:
          season: {no: {}, 1980_81: {}, 007: {}, 1.10: {}, 2009-09-30: {}}
        sampling: {simulations: 1e4}
    """)
    levels = ["no", "1980_81", "007", "1.10", "2009-09-30"]
    assert list(study.variants) == ["baseline", *(f"season.{level}" for level in levels)]
    assert study.variants["baseline"].settings.susceptibility == ("no", "on")
    assert study.variants["baseline"].settings.priors.rate.support == (0.001, 1000)
    assert (study.name, study.file.synthetic, study.sampling.simulations) == ("flu", False, 10_000)


def test_the_default_priors_are_weak(load):
    priors = load("").variants["baseline"].settings.priors
    assert (priors.preset, priors.rate.log_mean, priors.late_transmission) == ("weak", -1.4, 1)


def test_the_flat_priors(load):
    priors = load("baseline: {priors: {preset: flat}}").variants["baseline"].settings.priors
    uniform = {group: p.support for group, p in priors.groups.items() if p.form == "uniform"}
    tens = dict.fromkeys(
        ["rate", "community", "recovery", "size_exponent", "weibull_shape"], (0, 10)
    )
    assert uniform == tens | {
        "growth": (0, 1),
        "weibull_scale": (0, 20),
        "symptomatic_share": (0, 1),
    }
    assert (priors.effects.log_mean, priors.effects.log_variance) == (0, 3)
    assert priors.late_transmission == 0.2


def test_mappings_merge_but_lists_and_forms_replace(load):
    study = load("""
        baseline:
          follow_up: {from: recruitment, days: 9}
          susceptibility: [a, b]
          community: {form: constant, by: a}
          priors: {late_transmission: 0.3, rate: {form: uniform, lower: 1, upper: 5}}
        sensitivity:
          x:
            merged: {follow_up: {days: 7}, community: {susceptibility: true}}
            replaced:
              susceptibility: [c]
              community: {form: constant}
              priors: {rate: {form: uniform, upper: 2}}
    """)
    baseline, merged, replaced = (variant.settings for variant in study.variants.values())
    assert (merged.follow_up.start, merged.follow_up.days) == ("recruitment", 7)
    assert (merged.community.by, merged.community.susceptibility) == ("a", True)
    assert (replaced.susceptibility, replaced.community.by) == (("c",), None)
    assert (replaced.priors.rate.support, replaced.priors.late_transmission) == ((0, 2), 0.3)
    assert baseline.follow_up.days == replaced.follow_up.days == 9


def test_a_cross_is_named_in_its_own_order(load):
    study = load("""
        sensitivity:
          days: {five: {follow_up: {days: 5}}, six: {follow_up: {days: 6}}}
          start: {late: {follow_up: {from: recruitment}}}
        cross: [[start, days]]
    """)
    crossed = {"start.late+days.five", "start.late+days.six"}
    assert set(study.variants) == {"baseline", "days.five", "days.six", "start.late", *crossed}
    follow_up = study.variants["start.late+days.six"].settings.follow_up
    assert (follow_up.start, follow_up.days) == ("recruitment", 6)


@pytest.mark.parametrize(
    ("one", "other", "key"),
    [
        ("{follow_up: {days: 5}}", "{follow_up: {days: 6}}", "follow_up.days"),
        ("{community: {form: exponential}}", "{community: {by: age}}", "community"),
        ("{susceptibility: []}", "{susceptibility: [age]}", "susceptibility"),
    ],
)
def test_axes_that_set_the_same_key_cannot_be_crossed(load, one, other, key):
    with pytest.raises(InputError, match=f'line 5: .*both set "{key}"'):
        load(f"sensitivity: {{a: {{x: {one}}}, b: {{y: {other}}}}}\ncross: [[a, b]]")
