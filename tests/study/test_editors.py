"""A study file means the same, whichever editor saved it."""

import re
import unicodedata

import pytest
from homespread.errors import InputError, Place
from homespread.study.expressions import parse
from homespread.study.yaml_file import read_yaml

TEXT = "title: Étude à Zürich\ncolumns:\n  child: age < 18\n"


@pytest.fixture
def read(tmp_path):
    def write(content):
        (tmp_path / "study.yaml").write_bytes(content)
        return read_yaml(tmp_path / "study.yaml")

    return write


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("  child: ", "\xa0 child:\xa0").encode(),
    ],
    ids=["mark", "utf-16", "windows-1252", "CRLF", "CR", "no-break spaces"],
)
def test_the_same_content_on_the_same_lines(read, content):
    document = read(content)
    assert document.content == {"title": "Étude à Zürich", "columns": {"child": "age < 18"}}
    assert document.place("columns", "child").line == 3


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("\tadult: age > 17", "Use spaces, not tabs"),
        ('  path: "C:\\data\\people.csv"', "forward slashes"),
        ("  heavy: `body mass` > 90", "single quotes"),
        ("  adult: ! child", 'write "not"'),
        ("  adult: !child", 'write "not"'),
    ],
)
def test_a_slip_is_refused_with_advice(read, line, advice):
    with pytest.raises(InputError, match=f"line 4: .*{advice}"):
        read(f"{TEXT}{line}\n".encode())


@pytest.mark.parametrize(
    "content",
    [
        "a: b\ntitle: Москва".encode("cp1251"),
        "a: Zürich\n".encode() + "title: Genève".encode("cp1252"),
    ],
)
def test_another_code_page_is_shown_as_it_was_read(read, content, caplog):
    read(content)
    assert re.search(r'line [12]: this line is not in UTF-8, and was read as "', caplog.text)


def test_a_code_page_that_reads_as_no_text_is_refused_with_its_cure(read, caplog):
    with pytest.raises(InputError, match="line 2"):
        read("a: b\ntitle: 松本市".encode("cp932"))
    assert "save the file as UTF-8" in caplog.text


def test_utf_16_with_no_mark_is_refused_with_its_cure(read):
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        read(TEXT.encode("utf-16-be"))


@pytest.mark.parametrize(
    "typed", ["âge == “é”", "âge == ‘é’", unicodedata.normalize("NFD", 'âge == "é"')]
)
def test_an_expression_from_a_word_processor(typed):
    assert parse(typed, Place("")).tree == parse('âge == "é"', Place("")).tree
