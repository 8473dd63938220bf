"""R's own files and zip archives. r_files/make.R wrote the R files."""

import gzip
import math
import struct
import zipfile
from pathlib import Path

import pytest
from homespread import limits
from homespread.errors import InputError
from homespread.limits import Limit
from prepare.forms import xlsx
from prepare.reading import sheet_of, values

FILES = Path(__file__).parent / "r_files"
COLUMNS = {
    "x": [5, None, 37.8],
    "flag": [1, None, 0],
    "place": ["Bogotá", None, "東京"],
    "group": ["young", "old", None],
    "day": ["2024-03-01", None, "1969-12-31"],
    "late": ["2024-03-01", None, "2024-03-02"],
    "wait": [2, None, 1],
}


@pytest.mark.parametrize(
    ("name", "keys"), [("people.rds", {}), ("several.RData", {"file": "people"})]
)
def test_each_of_r_s_types(name, keys):
    sheet = sheet_of(FILES / name, [*COLUMNS, "code"], **keys)
    assert {column: values(sheet, column) for column in COLUMNS} == COLUMNS
    assert sheet.raw.find("code").labels == {"1": "No", "2": "Yes", "9": "Refused"}


@pytest.mark.parametrize("name", ["xz.rds", "plain.rds", "with_code.rda", "workspace.RData"])
def test_each_way_of_saving_and_no_code_is_run(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert values(sheet_of(FILES / name)) == [7, 8]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "words", "keys", "cause"),
    [
        ("several.RData", ["x"], {}, '"people" and "homes". Choose one with "file"'),
        ("several.RData", ["x"], {"file": "home"}, 'Did you mean "homes"'),
        ("vector.rds", ["x"], {}, "holds no data frame"),
        ("people.rds", ["nested"], {}, 'column "nested": its cells are not single values'),
        ("huge.rds", ["x"], {}, "the limit on bytes in a data file"),
    ],
)
def test_an_r_file_that_is_refused(name, words, keys, cause):
    with pytest.raises(InputError, match=cause):
        sheet_of(FILES / name, words, **keys)


@pytest.mark.parametrize("infinity", [math.inf, -math.inf])
@pytest.mark.parametrize(
    ("name", "first"), [("day", 19_783), ("late", 1_709_303_400), ("wait", 48)]
)
def test_an_infinite_date_or_interval_is_missing(tmp_path, name, first, infinity):
    content = gzip.decompress((FILES / "people.rds").read_bytes())
    changed = content.replace(struct.pack(">d", first), struct.pack(">d", infinity))
    (tmp_path / "people.rds").write_bytes(changed)
    assert values(sheet_of(tmp_path / "people.rds", [name]), name) == [None, *COLUMNS[name][1:]]


def test_half_an_r_file_is_refused(tmp_path):
    (tmp_path / "people.rds").write_bytes((FILES / "plain.rds").read_bytes()[:90])
    with pytest.raises(InputError, match="cannot be read as an R file"):
        sheet_of(tmp_path / "people.rds")


def zipped(folder, members):
    with zipfile.ZipFile(folder / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return folder / "data.zip"


def test_an_archive_s_only_file_needs_no_name(tmp_path):
    members = {"study/people.csv": "id,x\n1,5\n", "__MACOSX/study/._people.csv": "\0"}
    assert values(sheet_of(zipped(tmp_path, members))) == [5]


def test_a_member_of_any_format_is_chosen_by_name(tmp_path):
    members = {
        "a/people.csv": "id,x\n1,5\n2,oops,3\n",
        "book.xlsx": xlsx(tmp_path / "book", [["id", "x"], [1, 6]]).read_bytes(),
        "all.RData": (FILES / "several.RData").read_bytes(),
    }
    path = zipped(tmp_path, members)
    assert values(sheet_of(path, file="book.xlsx")) == [6]
    assert values(sheet_of(path, file="all.RData/homes")) == [7, 8]
    with pytest.raises(InputError, match=r'data\.zip, member "a/people\.csv", line 3'):
        sheet_of(path, file="people.csv")
    with pytest.raises(InputError, match='Choose one with "file"'):
        sheet_of(path)


def test_an_archive_is_held_to_the_limit_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DATA_BYTES", Limit("bytes in a data file", 1000))
    with pytest.raises(InputError, match="the limit on bytes in a data file is 1,000"):
        sheet_of(zipped(tmp_path, {"people.csv": "id,x\n" + "1,5\n" * 1000}))
