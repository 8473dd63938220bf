"""Users' text stays text in every format, and each format holds the whole supplement."""

import csv
import html
import json
import random
import re

import docx
import pytest
from homespread.report.document import Bullets, Chapter, Document, Table
from homespread.report.writers import page
from homespread.report.writers.csv import write_csv
from homespread.report.writers.latex import write_latex
from homespread.report.writers.word import write_word
from support.formats import in_a_browser, pdf_text, typeset
from support.studies import household, write_study
from support.workflow import build_in_process

TEXTS = ["<script>", "=1+1", "50% & $x_1", "香港"]
ALL = " ".join(TEXTS)
FIGURE = "50% & $x_1 #2"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A study with those texts as its title, caption, levels and covariate values."""
    folder, rng = tmp_path_factory.mktemp("text"), random.Random(1)
    people = [
        row
        for i in range(80)
        for row in household(
            f"private-{i}",
            [0, *(rng.choice([None, None, None, 1, 2, 3, 4]) for _ in range(1 + i % 3))],
            place=[rng.choice(TEXTS) for _ in range(2 + i % 3)],
        )
    ]
    forms = ["frequency", "power_a", "power_b", "exponential"]
    study = write_study(
        folder,
        people,
        title=f"Title {ALL}",
        baseline={
            "community": {"form": "none"},
            "serial_interval": {"form": "fixed", "probabilities": [0.25] * 4},
            "susceptibility": ["place"],
            "include": 'household != "private-0"',
        },
        sensitivity={"size": {t: {"size": {"form": f}} for t, f in zip(TEXTS, forms, strict=True)}},
        sampling={"min_ess": 200, "simulations": 50, "permutations": 50, "checked": ["baseline"]},
        report={
            "descriptions": {"ill": f"Description {ALL}"},
            "remarks": {f"Heading {ALL}": [f"Remark {ALL}"]},
            "tables": {
                "sizes": {"kind": "comparison", "variants": ["size"], "caption": f"Caption {ALL}"},
                "rates": {"kind": "attack_rates", "by": ["place"]},
                "fit": {"kind": "cases_by_size"},
                "people": {"kind": "participants"},
                "influence": {"kind": "influence", "notes": [f"Note {ALL}"]},
                "matrix": {"kind": "infector_matrix", "by": "place"},
            },
            "figures": {FIGURE: {"kind": "forest", "variants": ["size"]}},
        },
    )
    return build_in_process(study, folder / "results")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def word_text(path):
    word = docx.Document(path)
    cells = (cell for table in word.tables for row in table.rows for cell in row.cells)
    return "\n".join(part.text for part in [*word.paragraphs, *cells])


def test_html(results):
    source = (results / "supplement.html").read_text("utf-8")
    assert "<script" not in source
    assert f"Title {ALL}" in html.unescape(source)
    assert f"Caption {ALL}" in html.unescape(source)
    assert all(
        target.startswith(("#", "data:")) for target in re.findall(r'(?:src|href)="(.*?)"', source)
    )
    assert all(re.search(r'alt="[^"]{10}', image) for image in re.findall(r"<img.*?>", source))


def test_a_browser_loads_the_html_with_no_error_and_no_request(results, tmp_path):
    """The page's security policy turns any request into a line on the console."""
    loaded, console = in_a_browser(results / "supplement.html")
    assert f"Caption {ALL}" in html.unescape(loaded)
    assert console == []

    source = (results / "supplement.html").read_text("utf-8")
    (tmp_path / "asks.html").write_text(
        source.replace("<main>", '<main><img src="a.png">'), "utf-8"
    )
    assert in_a_browser(tmp_path / "asks.html")[1]


def test_word_has_the_cells_of_the_csv_in_a_real_table(results):
    word, text = docx.Document(results / "supplement.docx"), word_text(results / "supplement.docx")
    assert f"Title {ALL}" in text
    assert f"Caption {ALL}" in text
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in word.tables]
    written = [
        [cell.removeprefix("'") for cell in row] for row in rows_of(results / "tables/matrix.csv")
    ]
    assert tables[-1] == written[: len(tables[-1])]
    assert {f"Place {text}" for text in TEXTS} <= {row[0] for row in tables[-1]}
    assert [shape._inline.docPr.get("descr") != "" for shape in word.inline_shapes] == [True]


def test_word_has_real_equations_and_a_table_of_contents_whose_links_all_land(results):
    body = docx.Document(results / "supplement.docx").element
    first = body.xpath("//m:oMathPara")[0]
    assert "".join(first.itertext()).startswith("λj(d)=cj(d)+susj·g(n)")
    assert len(body.xpath("(//m:oMathPara)[1]//m:sSub")) == 6
    powered = ["".join(e.itertext()) for e in body.xpath("//m:sSup/m:e")]
    assert "(2/(n−1))" in powered
    assert [code.text[:3] for code in body.xpath("//w:instrText")].count("TOC") == 1
    links = body.xpath("//w:hyperlink/@w:anchor")
    assert links == body.xpath("//w:bookmarkStart/@w:name")
    assert len(links) > 15
    marks = body.xpath("//w:fldChar/@w:fldCharType")
    assert marks.count("begin") == marks.count("end")


def test_the_first_table_fits_a_phone(results, tmp_path):
    """The page forbids scripts, so a copy without that policy measures itself in a narrow frame."""
    source = (results / "supplement.html").read_text("utf-8")
    source = re.sub(r'<meta http-equiv="Content-Security-Policy".*?>', "", source)
    script = """<script>onload = () => {
        const box = document.querySelector("iframe").contentDocument.querySelector(".scroll");
        document.title = `${box.scrollWidth} of ${box.clientWidth}`;
    }</script>"""
    frame = f'<iframe width="360" height="700" srcdoc="{html.escape(source)}"></iframe>'
    (tmp_path / "phone.html").write_text(f'<meta charset="utf-8">{frame}{script}', "utf-8")
    needed, room = re.search(
        r"<title>(\d+) of (\d+)", in_a_browser(tmp_path / "phone.html")[0]
    ).groups()
    assert int(needed) <= int(room) < 360


def test_latex(results, tmp_path):
    text, faults = typeset(results, "xelatex", tmp_path)
    assert faults == []
    for lead in ("Title", "Caption", "Description", "Heading", "Remark", "Note"):
        assert f"{lead}{ALL}".replace(" ", "") in text.replace(" ", "")


def test_a_figure(results):
    (path,) = (results / "figures").glob("*.pdf")
    assert all(text in pdf_text(path) for text in TEXTS)


def test_no_cell_of_a_csv_is_a_formula(results):
    cells = [
        cell for path in (results / "tables").glob("*.csv") for row in rows_of(path) for cell in row
    ]
    assert "'=1+1" in cells
    for cell in cells:
        if cell.startswith(("=", "+", "-", "@")):
            assert float(cell) < 0


def test_negative_numbers_stay_numbers(tmp_path):
    write_csv(Table.of(["a", "b", "c"], [["-1.5", "-2e-07", "-1+1"]], ""), tmp_path / "t.csv")
    assert rows_of(tmp_path / "t.csv")[1] == ["-1.5", "-2e-07", "'-1+1"]


def test_no_identifier_reaches_the_supplement_or_its_tables(results):
    for path in [
        results / "supplement.html",
        results / "supplement.tex",
        *results.glob("tables/*"),
    ]:
        assert "private-" not in path.read_text("utf-8"), path
    for name in ("infectors.csv", "influence.csv"):
        assert "private-1" in (results / "checks/baseline" / name).read_text("utf-8")


def test_the_methods_hold_the_settings_that_were_used(results):
    text = word_text(results / "supplement.docx")
    least = min(
        p["ess"] or 10**9
        for p in json.loads((results / "fits/baseline/summary.json").read_text("utf-8"))[
            "parameters"
        ].values()
    )
    for sentence in (
        "The data held 80 households. We excluded 1 because the inclusion rule was not met, which "
        "left 79.",
        "Size: =1+1. The rate of transmission between two members changed as a power of the "
        "household's size. The size exponent δ had a uniform prior from −1 to 3.",
        f"least effective sample size was {least:,}",
        "simulated the study 50 times",
        "checked the fit of 1 of the 5 models",
    ):
        assert sentence in text
    assert "van Boven" not in text


AWKWARD = r"""\ { } ~ ^ # ` ' " < > | -- ,, ?` [a] * é ß ł ± µ α ≥ −"""
WIDE = Table.of(
    ["", *(f"Model number {i}" for i in range(20))],
    [
        [
            f"[{r}] a quantity with a long name",
            *(f"{r}.{c:02} (−0.001 to 1.234)" for c in range(20)),
        ]
        for r in range(60)
    ]
    + [["x" * 150, *["y" * 60] * 20]],
    "Wide and long.",
)


def test_a_table_too_wide_for_the_page_is_cut_and_loses_no_column():
    panels = page.panels(WIDE)
    assert [at for panel in panels for at in list(panel.widths)[1:]] == list(range(1, 21))
    assert all(0 in p.widths and sum(p.widths.values()) <= page.WIDTH + 1e-9 for p in panels)


def test_a_part_of_a_cut_table_leaves_out_the_rows_that_are_blank_in_it():
    rows = [
        [f"row {r}", *("1.00 (0.50 to 2.00)" if c == r else "–" for c in range(20))]
        for r in range(20)
    ]
    table = Table.of(WIDE.header, rows, "Diagonal.")
    shown = [row[0].text for panel in page.panels(table) for row in panel.rows(table)]
    assert shown == [row[0] for row in rows]


@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_latex_fits_a_wide_table_and_prints_every_special_character(engine, tmp_path):
    blocks = [Bullets([AWKWARD, "[first]", "a\0b\n\nc"]), WIDE]
    write_latex(Document("T", [], [Chapter("S", blocks)], False), tmp_path / "supplement.tex")
    text, faults = typeset(tmp_path, engine, tmp_path)
    assert faults == []
    assert r"""\{}~^#`'"<>|--,,?`[a]*éßł±""" in text.replace(" ", "")
    assert r"[first]" in text
    assert r"a\x00b c" in text
    assert "59.19" in text


def test_word_takes_control_characters(tmp_path):
    write_word(Document("a\0b\x0bc", [AWKWARD], [], False), tmp_path / "s.docx")
    assert word_text(tmp_path / "s.docx") == f"a\\x00b c\n{AWKWARD}"
