"""The manual's links lead somewhere, and its examples load."""

import re

import homespread
import pytest
from homespread.notices import Concern, Notice
from homespread.study.exhibit import kinds, module_of
from support.workflow import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_examples_of_the_study_file_load_together(tmp_path):
    whole, variants = blocks("study-file.md", "yaml")
    sections = [
        whole.partition("sensitivity:")[0],
        variants,
        *blocks("report.md", "yaml"),
        *blocks("simulation.md", "yaml"),
    ]
    (tmp_path / "study.yaml").write_text("".join(sections), "utf-8")
    assert "size.power+prior.narrow" in homespread.load_study(tmp_path / "study.yaml").variants


def test_every_kind_of_table_and_figure_is_described_with_its_keys():
    text = (ROOT / "docs/report.md").read_text("utf-8")
    for item in (module_of(kind).KEYS for kind in kinds()):
        for word in [*item.model_fields, *item.model_fields["kind"].annotation.__args__]:
            assert f"`{word}`" in text


@pytest.mark.parametrize(
    ("example", "study", "variant"),
    [
        (0, "data/hong-kong/hong-kong.yaml", "method.hhdynamics"),
        (1, "validation/studies/hong-kong-cohort.yaml", "method.dahlgren"),
    ],
)
def test_the_models_of_the_r_packages_are_those_that_are_validated(
    tmp_path, example, study, variant
):
    (tmp_path / "study.yaml").write_text(blocks("from-r.md", "yaml")[example], "utf-8")
    shown = homespread.load_study(tmp_path / "study.yaml").variant("baseline").settings
    validated = homespread.load_study(ROOT / study).variant(variant).settings
    for key in ("likelihood", "size", "community", "serial_interval", "priors"):
        assert getattr(shown, key) == getattr(validated, key)


def test_the_readme_leads_to_every_page():
    text = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in text] == []


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert sorted(re.findall(r"^::: .*\.(\w+)$", text, re.MULTILINE)) == sorted(homespread.__all__)


def test_every_warning_is_described():
    text = (ROOT / "docs/audit.md").read_text("utf-8")
    assert [concern for concern in Concern if f"`{concern}`" not in text] == []
    questions = {concern for concern in Concern if Notice(concern, "").is_open({})}
    assert set(re.findall(r"\*\*`(\w+)`\*\*", text)) == questions
