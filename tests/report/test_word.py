"""The Word file is reproducible, and python-docx still has the private parts that it needs."""

import ast
import io
import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import docx
import pytest
from homespread.report.document import Cell, Chapter, Document, Figure, Table
from homespread.report.writers import word, word_xml
from matplotlib.image import imsave

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"

# The clock is replaced before any import, so that no library keeps the real one.
WRITE_AT_ANOTHER_TIME = """
import datetime, os, pathlib, pickle, sys, time

now, umask = float(sys.argv[1]), int(sys.argv[2])
localtime, gmtime = time.localtime, time.gmtime
time.time = lambda: now
time.localtime = lambda seconds=None: localtime(now if seconds is None else seconds)
time.gmtime = lambda seconds=None: gmtime(now if seconds is None else seconds)

class Stopped(datetime.datetime):
    now = classmethod(lambda cls, tz=None: cls.fromtimestamp(now, tz))
    utcnow = classmethod(lambda cls: cls.utcfromtimestamp(now))

datetime.datetime = Stopped
os.umask(umask)

from homespread.report.writers.word import write_word

write_word(pickle.load(sys.stdin.buffer), pathlib.Path("supplement.docx").absolute())
"""


def make_supplement(folder):
    """Make a supplement with a table and a figure, whose picture is saved in the folder."""
    folder.mkdir(exist_ok=True)
    imsave(folder / "risk.png", [[0, 1], [1, 0]])
    rows = [["Child", Cell("0.4 (0.3–0.5)", ["A footnote."])], ["Adult", "0.2 (0.1–0.3)"]]
    table = Table.of(["Group", "Risk"], rows, "The risk in each group.")
    figure = Figure("The risk by age.", "Risk falls with age.", path=folder / "risk.png")
    return Document("A study", ["A preface."], [Chapter("Results", [table, figure])], False)


def write_elsewhere(folder, now, zone, umask, hash_seed):
    """Return the Word file's bytes from a process with its own clock, time zone and umask."""
    supplement = make_supplement(folder)
    os.utime(folder / "risk.png", (now, now))
    source = str(Path(word.__file__).parents[3])
    subprocess.run(
        [sys.executable, "-c", WRITE_AT_ANOTHER_TIME, str(now), str(umask)],
        input=pickle.dumps(supplement),
        cwd=folder,
        env=os.environ | {"TZ": zone, "PYTHONHASHSEED": hash_seed, "PYTHONPATH": source},
        check=True,
    )
    return (folder / "supplement.docx").read_bytes()


def describe_children(element):
    """List the tag and attributes of each child of an XML element, without Word's namespace."""
    return [
        (child.tag.removeprefix(WORD), {k.removeprefix(WORD): v for k, v in child.attrib.items()})
        for child in element
    ]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Write a small supplement, and return the path of its Word file."""
    folder = tmp_path_factory.mktemp("word")
    word.write_word(make_supplement(folder), folder / "supplement.docx")
    return folder / "supplement.docx"


def read_xml(path, part="document"):
    """Parse one part of a Word file without the help of python-docx."""
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(f"word/{part}.xml"))


def test_the_bytes_do_not_depend_on_the_clock_the_time_zone_the_umask_or_the_folder(tmp_path):
    first = write_elsewhere(tmp_path / "first", 1_000_000_000, "UTC0", 0o022, "1")
    second = write_elsewhere(tmp_path / "autre été", 1_700_000_123, "HKT-8", 0o077, "2")
    assert first == second
    opened = docx.Document(io.BytesIO(first))
    assert (len(opened.tables), len(opened.inline_shapes)) == (1, 1)


def test_the_archive_is_compressed_and_has_the_same_stamps_on_every_system(written):
    with zipfile.ZipFile(written) as archive:
        stamps = {(e.date_time, e.create_system, e.compress_type) for e in archive.infolist()}
    assert stamps == {((1980, 1, 1, 0, 0, 0), 3, zipfile.ZIP_DEFLATED)}


def test_the_footer_has_a_page_number(written):
    footer = read_xml(written, "footer1").find(f"{WORD}p")
    assert describe_children(footer)[-1] == ("fldSimple", {"instr": "PAGE"})


def test_a_figure_has_alt_text(written):
    assert read_xml(written).find(".//{*}docPr").get("descr") == "Risk falls with age."


def test_a_table_has_rules_and_padding_in_the_order_that_word_requires(written):
    properties = read_xml(written).find(".//{*}tblPr")
    tags = [tag for tag, _ in describe_children(properties)]
    assert tags == ["tblW", "tblBorders", "tblLayout", "tblCellMar", "tblLook"]
    rule, padding = {"val": "single", "sz": "8"}, {"w": "60", "type": "dxa"}
    assert describe_children(properties[1]) == [("top", rule), ("bottom", rule)]
    assert describe_children(properties[3]) == [("left", padding), ("right", padding)]


def test_no_row_splits_and_only_the_header_repeats(written):
    rows = [describe_children(row) for row in read_xml(written).iter(f"{WORD}trPr")]
    whole, repeated = ("cantSplit", {}), ("tblHeader", {})
    assert rows == [[whole, repeated], [whole], [whole]]


def test_only_the_header_s_cells_stand_on_a_rule(written):
    cells = list(read_xml(written).iter(f"{WORD}tcPr"))
    tags = [[tag for tag, _ in describe_children(cell)] for cell in cells]
    assert tags == [["tcW", "tcBorders", "vAlign"]] * 2 + [["tcW"]] * 4
    assert describe_children(cells[0][1]) == [("bottom", {"val": "single", "sz": "4"})]
    assert describe_children(cells[0])[2] == ("vAlign", {"val": "bottom"})


def test_every_cell_has_the_style_for_tables(written):
    cells = [cell for row in docx.Document(written).tables[0].rows for cell in row.cells]
    assert {cell.paragraphs[0].style.name for cell in cells} == {"Table Text"}


@pytest.mark.parametrize("style", ["Normal", "Title", "Heading1", "Heading2", "TableText"])
def test_no_font_of_the_theme_overrides_a_style_s_font(written, style):
    found = read_xml(written, "styles").find(f"{WORD}style[@{WORD}styleId='{style}']/{WORD}rPr")
    fonts = dict(describe_children(found))["rFonts"]
    assert fonts == {"ascii": "Times New Roman", "hAnsi": "Times New Roman"}


def test_the_writer_leaves_private_parts_to_the_module_that_holds_them():
    def find_private(module):
        nodes = list(ast.walk(ast.parse(Path(module.__file__).read_bytes())))
        names = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        private = ("_", "get_or_add", "element", "docx.oxml")
        return {name for name in names - {"__future__"} if name.startswith(private)}

    assert find_private(word) == set()
    assert {"_p", "docx.oxml"} <= find_private(word_xml)
