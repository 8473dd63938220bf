"""Draws whole study files at random from the JSON Schema, each with a small random line list.

A key with a list of choices is drawn from the schema's own list, so a new form is drawn at once.
Any other key needs a value in `VALUES`. One that has none makes the generator fail.
"""

import functools
import json
import random

from homespread.study.study_file import json_schema
from oracles.slow_rates import CONDITIONS
from support.random_line_lists import alike, random_rows

SERIES = [(3, 2.0), (6, 5.0), (40, 1.0)]
SHAPE_NO_LIKELIHOOD = {
    "title": "A random study",
    "source": "Synthetic data.",
    "synthetic": True,
    "cross": [],
    "acknowledge": {"off_centre": "the ages are made up"},
    "sampling": {"min_ess": 50, "max_iterations": 400, "simulations": 20, "permutations": 20},
    "recovery": {"again": {"replicates": 1}},
    "power": {"households": [10], "replicates": 1},
    "report": {"labels": {"child": "a child"}},
}
"""Each of these sections has one value, since it cannot change a likelihood."""


@functools.cache
def schema():
    return json.loads(json_schema())


def _resolved(node):
    """Follow a reference, and take the first of a union's parts that is a section or a choice."""
    for part in [node, *node.get("anyOf", ())]:
        if "$ref" in part:
            return schema()["$defs"][part["$ref"].rpartition("/")[2]]
        if "enum" in part:
            return part
        if "anyOf" in part and part is not node and "properties" in _resolved(part):
            return _resolved(part)
    return node


def _entry(node):
    """Return the schema of the entries of a mapping whose names are the user's own, if any."""
    further = node.get("additionalProperties") or next(
        iter(node.get("patternProperties", {}).values()), None
    )
    return further and _resolved(further)


def _paths(node, path, content=None):
    """Yield the path of each key and choice in the schema, or only those that `content` holds.

    A name of the user's own is "*". All priors share the path "prior", as they share a schema.
    """
    node = _resolved(node)
    if node.get("title") == "Prior":
        path = "prior"
    for choice in node.get("enum", ()):
        if content is None or content == choice:
            yield f"{path}={choice}"
    keys = node.get("properties", {})
    for key, part in keys.items():
        if content is None or (isinstance(content, dict) and key in content):
            yield f"{path}.{key}".lstrip(".")
            yield from _paths(part, f"{path}.{key}".lstrip("."), content and content[key])
    if entry := _entry(node):
        values = [None] if content is None else [v for k, v in content.items() if k not in keys]
        for value in values:
            yield f"{path}.*"
            yield from _paths(entry, f"{path}.*", value)


def keys_of(study=None):
    """Return the study's sections, and the keys and choices of its model. By default, all."""
    sections = set(schema()["properties"] if study is None else study)
    return sections | set(_paths(schema()["properties"]["baseline"], "", study and model_of(study)))


def model_of(study):
    """Return the settings of the variant that is to be tested."""
    if "sensitivity" not in study:
        return study["baseline"]
    level = dict(study["sensitivity"]["all"]["changed"])
    pairs = {name: text for name, text in level.pop("pairs").items() if text}
    return level | ({"pairs": pairs} if pairs else {})


def _prior(rng, is_probability=False):
    forms = [{"form": "uniform", "lower": 0.01, "upper": 1}, {"form": "beta", "a": 8, "b": 2}]
    others = [
        {"form": "log_uniform", "lower": 0.01, "upper": 9},
        {"form": "lognormal", "log_mean": 0.5, "log_variance": 2},
    ]
    return rng.choice(forms if is_probability else forms + others)


def _accuracy(rng, model):
    return rng.choice([1, 0.95, 0.8, _prior(rng, True), _prior(rng, True)])


def _some(rng, options):
    return rng.sample(options, rng.choice([1, 1, 2]))


def _parameters(rng, model):
    """Pick some names of parameters, nearly all of which the model has."""
    names = [f"pair[{name}]" for name in model.get("pairs", {})]
    for role in ("susceptibility", "infectivity"):
        names += [f"{role}[{c}]" for c in model.get(role, ()) if c != "kind"]
    names += ["rate"] * (model.get("size", {}).get("form") != "per_size")
    names += ["generation_time_sd"] * _dates(model)
    names += ["dispersion"] * (model.get("infectious_period") == "gamma")
    names += ["secondary_rate"] * (model.get("secondary") == "separate")
    for name, test in model.get("tests", {}).items():
        names += [f"{key}[{name}]" for key, value in test.items() if isinstance(value, dict)]
    if not names or rng.random() < 0.1:
        names += ["community", "susceptibility[kind=b]", "weibull_shape"]
    return rng.sample(names, min(len(names), rng.choice([1, 2])))


def _fixed(rng, model):
    return {
        name: 0.9
        if name.startswith(("sens", "spec"))
        else rng.choice([0.3, 1, 1.7, 0.6, 0.0 if "[" in name else 1])
        for name in _parameters(rng, model)
    }


VALUES = {
    "case_definition": lambda rng, model: "ill",
    "include": lambda rng, model: "wanted == 1",
    "follow_up.days": lambda rng, model: rng.choice([2, 3, 6]),
    "follow_up.until": lambda rng, model: rng.choice(["complete", 5, 7]),
    "members": lambda rng, model: "stated",
    "size.pool_from": lambda rng, model: rng.choice([3, 4]),
    "susceptibility": lambda rng, model: _some(
        rng, ["child", "kind", "age", "dosed"][: 3 + _has_days(model)]
    ),
    "infectivity": lambda rng, model: _some(
        rng, ["child", "kind", "age", "fever", "dosed"][: 4 + _has_days(model)]
    ),
    "pairs.*": lambda rng, model: {
        f"p{i}": text for i, text in enumerate(_some(rng, list(CONDITIONS)))
    },
    "references.*": lambda rng, model: (
        {"kind": "b"} if "kind" in model.get("susceptibility", ()) else {}
    ),
    "community.by": lambda rng, model: rng.choice(["kind", "site"]),
    "community.susceptibility": lambda rng, model: rng.random() < 0.7,
    "community.table": lambda rng, model: "activity",
    "community.last_day": lambda rng, model: "until",
    "community.value": lambda rng, model: "level",
    "community.smooth": lambda rng, model: rng.random() < 0.3,
    "serial_interval.origin": lambda rng, model: rng.choice([0, 1]),
    "serial_interval.lags": lambda rng, model: rng.choice([[1, 3], [1, 8], [2, 6], [0, 5]]),
    "serial_interval.by": lambda rng, model: rng.choice(["kind", "fever"]),
    "serial_interval.probabilities": lambda rng, model: [0.2, 0.4, 0.1, 0.1, 0.1, 0.1],
    "tests.*": lambda rng, model: {name: {"result": name} for name in _some(rng, ["pcr", "igg"])},
    "tests.*.day": lambda rng, model: "swab_day",
    "tests.*.table": lambda rng, model: "swabs",
    "tests.*.sensitivity": _accuracy,
    "generation_time.by": lambda rng, model: rng.choice(["kind", "fever"]),
    "incubation.mean": lambda rng, model: rng.choice([1.5, 3]),
    "incubation.sd": lambda rng, model: rng.choice([0.8, 2]),
    "tests.*.specificity": _accuracy,
    "ascertainment.probability": lambda rng, model: rng.choice([0.05, 0.5, 1]),
    "fixed.*": _fixed,
    "priors.late_transmission": lambda rng, model: rng.choice([0.3, 1]),
    "priors.*": lambda rng, model: {
        name: _prior(rng, name.startswith(("sens", "spec"))) for name in _parameters(rng, model)
    },
}

_GOES_WITH = {
    "size.pool_from": ("per_size",),
    "community.by": ("constant", "exponential", "series", "cohort"),
    **dict.fromkeys(["community.table", "community.last_day", "community.value"], ("series",)),
    "community.smooth": ("cohort",),
    **{f"serial_interval.{k}": ("weibull", "gamma", "lognormal") for k in ("origin", "lags", "by")},
    "serial_interval.probabilities": ("fixed",),
    "ascertainment.probability": ("any_case",),
}
_REQUIRED = ("form", "likelihood", "table", "last_day", "value", "probabilities", "mean", "sd")
_SLIP = 0.01
"""A key that does not suit the rest is drawn all the same with this chance, to be refused."""


def _has_days(model):
    return model["likelihood"] != "final_size"


def _dates(model):
    return model["likelihood"] == "infections"


def _is_at_odds(path, value, model, design):
    """Say whether a choice is one that the keys drawn so far are likely to refuse."""
    has_days, is_cohort = _has_days(model), design == "cohort"
    has_community = model.get("community", {}).get("form") != "none"
    has_secondary = model.get("secondary", "same") != "same"
    return {
        "tests": has_days and not _dates(model),
        "follow_up.until": not has_days and value != "complete" and is_cohort,
        "unlisted_members": value == "well" and (is_cohort or "members" not in model),
        "tests.*.day": not _dates(model),
        "tests.*.table": not _dates(model),
        "follow_up.from": _dates(model) and value == "recruitment",
        "community.form": (value == "none" and is_cohort)
        or (value == "cohort" and _dates(model))
        or not (has_days or value in ("none", "constant")),
        "secondary": not has_days and is_cohort and value != "same",
        "ascertainment.form": value == "any_case"
        and (has_days or is_cohort or has_secondary or "tests" in model or not has_community),
    }.get(path, False)


def _section(rng, node, path, model, design):
    """Draw a section. `model` holds the keys that have been drawn so far."""
    section = model if not path else {}
    for key, part in node.get("properties", {}).items():
        own, part = f"{path}.{key}".lstrip("."), _resolved(part)
        is_likely = own in ("ascertainment", "infectious_period", "missing_status", "pairs")
        chance = 1 if key in _REQUIRED else 0.7 if is_likely else 0.1 if path == "priors" else 0.45
        if own in ("incubation", "tests.*.day", "tests.*.table"):
            chance = {"incubation": 0.98, "tests.*.day": 0.8, "tests.*.table": 0.5}[own]
        if own in ("cases_found_by", "primary", "follow_up.from") and _has_days(model):
            chance = 0.75  # Without these, such untidy data often meet a question.
        if section.get("form") not in _GOES_WITH.get(own, [section.get("form")]):
            chance = _SLIP
        if own == "tests.*.result" or rng.random() >= chance:
            continue
        for _ in range(20):
            value = _value(rng, part, own, model, design)
            if (
                own == "likelihood"
                or not _is_at_odds(own, value, model, design)
                or rng.random() < _SLIP / 4
            ):
                section[key] = value
                break
    return section


def _value(rng, node, path, model, design):
    if "enum" in node:
        return rng.choice(node["enum"])
    if path in VALUES:
        return VALUES[path](rng, model)
    if node.get("title") == "Prior":
        return _prior(rng)
    assert "properties" in node or _entry(node), f"the generator does not know the key {path}"
    drawn = _section(rng, node, path, model, design)
    if (entry := _entry(node)) and (not node.get("properties") or rng.random() < 0.5):
        for name, value in VALUES[f"{path}.*"](rng, model).items():
            is_section = "properties" in entry and entry["title"] != "Prior"
            drawn[name] = (
                value | _section(rng, entry, f"{path}.*", model, design) if is_section else value
            )
    return drawn


def _with_curves(rng, model):
    """Give some dated tests a curve, and most a chance of error, without which few data can be."""
    for test in model.get("tests", {}).values() if _dates(model) else ():
        if "day" in test and rng.random() < 0.6:
            test["sensitivity"] = rng.choice([{0: 0, 2: 0.9, 9: 0}, {1: 0.5, 3: 0.8}])
        if rng.random() < 0.8:
            test.update({"sensitivity": 0.8, "specificity": 0.95} | test)
    if _dates(model) and "tests" in model and rng.random() < 0.9:
        model.pop("primary", None)


def random_study(seed):
    """Return a study file's sections, less its paths, with its rows and the variant to test."""
    rng = random.Random(seed)
    design = rng.choice(schema()["properties"]["design"]["enum"] + ["case_ascertained"])
    model = _section(rng, _resolved(schema()["properties"]["baseline"]), "", {}, design)
    model = {key: value for key, value in model.items() if value != {}}
    _with_curves(rng, model)
    study = {
        "design": design,
        "data": {"swabs": {"join": ["id"], "repeated": True}},
        "columns": {"dosed": "since(dose)"}
        | {name: name for name in ("infected_after", "infected_by")},
        "case_definitions": {"ill": "ill == 1"},
        "baseline": model,
    }
    study |= {"symptoms": ["fever"]} if rng.random() < 0.6 else {}
    study |= {
        key: value
        for key, value in SHAPE_NO_LIKELIHOOD.items()
        if key == "sampling" or rng.random() < 0.1
    }
    variant = "baseline"
    if rng.random() < 0.2:  # A level gives the whole model, and removes the baseline's pair.
        level = model | {"pairs": {"gone": None, **model.get("pairs", {})}}
        baseline = {"likelihood": "final_size", "pairs": {"gone": "source(child)"}}
        study |= {"baseline": baseline, "sensitivity": {"all": {"changed": level}}}
        variant = "all.changed"
    rows = random_rows(rng, design)
    is_well = model.get("unlisted_members") == "well"
    return study, alike(rows) if is_well else rows, variant


def values_for(model, seed):
    rng = random.Random(seed)
    ranges = {
        "rate": (0.1, 1.5),
        "community": (0.02, 0.3),
        "growth": (0.01, 0.2),
        "size_exponent": (0.1, 1.2),
        "dispersion": (0.1, 5),
        **dict.fromkeys(["sensitivity", "specificity", "symptomatic_share"], (0.6, 0.98)),
        "other_illness": (0.02, 0.2),
        "generation_time_mean": (2, 4),
        **dict.fromkeys(["prevalence", "coprimary"], (0.1, 0.4)),
    }
    drawn = {p.name: rng.uniform(*ranges.get(p.group, (0.4, 2.5))) for p in model.parameters}
    return drawn | model.settings.fixed
