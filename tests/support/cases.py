"""Opens the synthetic inputs in tests/cases, and builds clean line lists to spoil."""

import random
import shutil
from datetime import date, timedelta
from pathlib import Path

from support.studies import Analysis, analysis

CASES = Path(__file__).parents[1] / "cases"
CLEAN = {"households": 120, "at_risk": 289, "cases": 58}


def case(name):
    """The study of a case, such as "code-9/wrong"."""
    return Analysis(CASES / f"{name}.yaml")


def edited(name, folder, old, new):
    """A copy of a case, with one change to its study file."""
    source = CASES / f"{name}.yaml"
    path = shutil.copytree(source.parent, folder / "edited") / source.name
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")
    return Analysis(path)


def named(data):
    """An analysis set's notices, by the names that acknowledge them."""
    return {notice.name: notice for notice in data.notices}


def line_list(seed=1, households=80):
    """Clean rows with dates. The first of each household is its index case."""
    rng, rows = random.Random(seed), []
    for home in range(households):
        start = date(2024, 1, 1) + timedelta(rng.randrange(90))
        size = rng.randint(2, 6)
        for member in range(1, size + 1):
            ill = member == 1 or rng.random() < 0.25
            onset = start + timedelta(0 if member == 1 else rng.randint(1, 7))
            rows.append(
                {
                    "household": f"H{home:03}",
                    "member": member,
                    "index": int(member == 1),
                    "age": rng.randrange(80),
                    "sex": rng.choice(["female", "male"]),
                    "vaccinated": rng.randrange(2),
                    "ill": int(ill),
                    "onset": onset if ill else None,
                    "last_day": start + timedelta(14),
                }
            )
    return rows


def changed(rows, column, value, every=20, only=lambda row: True):
    """The rows with a new value, or a function of the row, in every so many of some of them."""
    chosen = [i for i, row in enumerate(rows) if only(row)][::every]
    new = value if callable(value) else lambda row: value
    return [row | {column: new(row)} if i in chosen else row for i, row in enumerate(rows)]


def without(rows, *columns):
    return [{key: value for key, value in row.items() if key not in columns} for row in rows]


def audited(folder, rows, **sections):
    """The notices, by name, of a study that uses age, sex and vaccination."""
    columns = {"child": "age < 18"} | sections.pop("columns", {})
    baseline = {"susceptibility": ["child", "sex", "vaccinated"]} | sections.pop("baseline", {})
    return named(analysis(folder, rows, columns=columns, baseline=baseline, **sections).data())
