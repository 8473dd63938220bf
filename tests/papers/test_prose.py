"""No bundled supplement reads as a printed configuration, or describes what it does not show."""

import json
import re
import shutil

import pytest
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.worker import Worker
from homespread.report.document import Figure, Table
from homespread.study.schema import Config
from homespread.study.study import load_study
from ruamel.yaml import YAML
from support.real_data import mirror_for
from support.rendered import cells_of, chapter, document_of, prose_of
from support.replicas import DATA, study_file

pytestmark = pytest.mark.slow

STUDIES = sorted(path.stem for path in DATA.glob("*/*.yaml") if path.stem == path.parent.name)
QUICK = {"min_ess": 60, "max_r_hat": 1.3, "chains": 2, "max_iterations": 4000}
QUICK |= {"simulations": 20, "permutations": 20, "bootstraps": 9}
CODE = re.compile(
    r"""\w_\w                 # a raw key or column
      | [=!<>]= | \w\[[a-z] | [{}`"]
      | \b[a-z]{2,}\([a-z]    # a function
      | \de[-+]?\d            # a number such as 4.54e-05
      | (?<![\w)“])-\d        # a hyphen for a minus sign, unless a cell is quoted
      | \b(?:nan|None|inf)\b
    """,
    re.VERBOSE,
)
MEASURES = {"DIC": "DIC", "LOOIC": "LOOIC", "AICc": "AICc", "shuffle": "huffl|Permutation"}
"""A word of the methods, and what a table or figure then has to hold."""


def quick_copy(name, folder):
    """The study as it stands, but with short chains, few trials and only the crosses it shows."""
    shutil.copytree(DATA / name, folder / name)
    content = YAML(typ="safe").load(study_file(name))
    content["sampling"] = content.get("sampling", {}) | QUICK
    for recovery in content.get("recovery", {}).values():
        recovery["replicates"] = 2
    if name == "cauchemez-2009":
        content["cross"] = [["susceptibility", "community"]]
    if name in ("bnei-brak", "matsumoto", "matsumoto-mixing"):  # Large households are slow.
        content["baseline"]["include"] = "household_size <= 4"
        content["report"]["descriptions"]["include"] = "the households of up to four"
    if name == "uk-2020":  # Hidden times are slow too.
        del content["sensitivity"]["households"], content["sensitivity"]["generation_time"]
        del content["sensitivity"]["untested"]["exclude"]
        content["sampling"]["max_iterations"] = 400
    if name == "hong-kong-npi":
        content["sensitivity"]["swabs"]["dated"]["include"] = rule = "household_size <= 3"
        content["report"]["descriptions"][rule] = "the households of up to three"
    path = folder / name / f"{name}.yaml"
    path.write_text(json.dumps(content), "utf-8")
    return path


@pytest.mark.parametrize(
    "text",
    [
        "(infected == 1)",
        "from 4.54e-05",
        "the older_adult",
        "since(dose)",
        "log mean -1.4",
        "rate[x]",
    ],
)
def test_the_scan_finds_what_it_is_for(text):
    assert CODE.search(text)


@pytest.mark.parametrize("name", STUDIES)
def test_the_prose_of_each_bundled_supplement(name, tmp_path):
    mirror = mirror_for(load_study(study_file(name)))
    config = Config(results=str(tmp_path / "results"), mirror=mirror)
    worker = Worker(StudyPlan.load(str(quick_copy(name, tmp_path)), config))
    document, report = document_of(worker), worker.study.file.report
    assert report.headline
    assert report.descriptions

    blocks = [b for each in document.sections if each.title != "References" for b in each.blocks]
    assert [text for text in [*document.preface, *prose_of(blocks)] if CODE.search(text)] == []
    tables = [b for b in blocks if isinstance(b, Table)]
    cells = [c.text for table in tables for row in [table.header, *table.rows] for c in row]
    assert [text for text in cells if re.search(r"\w_\w|\de[-+]\d", text)] == []

    methods = " ".join(prose_of(chapter(document, "Methods")))
    methods = methods.partition("Departures from the paper")[0]
    parts = [b for b in blocks if isinstance(b, Table | Figure) and b.label]
    shown = " ".join([*cells, *(part.caption for part in parts)])
    for word, sign in MEASURES.items():
        assert (word in methods) == bool(re.search(sign, shown)), word
    (references,) = chapter(document, "References")
    cited = dict.fromkeys(map(int, re.findall(r"\[(\d+)\]", methods)))
    assert list(cited) == list(range(1, len(references.items) + 1))

    for section in ("Tables", "Figures"):
        labels = [re.fullmatch(r"(.*?)(\d+)", p.label).groups() for p in chapter(document, section)]
        assert labels == [(labels[0][0], str(number + 1)) for number in range(len(labels))]

    first = " ".join(cells_of(tables[0]))
    wanted = {"petrie-2017": "Vaccine effectiveness", "van-boven-2007": "onward transmission"}
    assert wanted.get(name, "Secondary attack rate, average") in first
