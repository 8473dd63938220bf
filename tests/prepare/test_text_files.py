"""Finding the rows and columns in a text file that is not quite a table."""

import gzip

import pytest
from homespread.errors import InputError, quote
from prepare.reading import sheet_of, values, warnings


@pytest.fixture
def read(tmp_path):
    def write(content, **settings):
        path = tmp_path / "people.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return sheet_of(path, **settings)

    return write


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("X,x,id\n0,5,1\n0,6,2", {}),
        ('id,note,x\n1,"two\nlines, and ""quotes""",5\n2,5\'11",6\n', {}),
        ("x,id,age\n5,1,40,\n6,2,9,\n", {}),
        ("id,age,x\n1,40,5,\n2,9,6,\n", {}),
        ('"id" , "y" , "x" \n"1" , "" , "5"  \n"2" , "a" , "6" ', {}),
        ("id    x\n 1    5\n 2    6\n", {}),
        ("id,x,sex (m|f),note; other\n1,5,m,\n2,6,f,\n", {}),
        ("Flu study, wave 1\nid;x;age, years\n1;5;3,5\n2;6;4,5\n", {}),
        ("id:x\n1:5\n2:6\n", {"separator": ":"}),
        ("A title\n1,5\n2,6\n", {"names": ["id", "x"]}),
        ("ID,X\n1,5\n2,6\n", {"names": ["id", "x"]}),
    ],
)
def test_a_table_that_needs_no_warning(read, content, settings):
    sheet = read(content, **settings)
    assert (values(sheet), warnings(sheet)) == ([5, 6], "")


@pytest.mark.parametrize(
    ("content", "expected", "warning"),
    [
        ("id,x,y\n1,5,0\n\nSource: the clinic\n", [5], "line 4: A note or a row of totals"),
        ("id,x,y\n1,5,0\n2,6,0\nTotal,11,0\n", [5, 6], "line 4: A note or a row of totals"),
        ("id,x,y\n1,5,0\n2,6,5,\n3,7,0\n", [5, 6, 7], "line 3: A row has more cells"),
        ('id,x,y\n1,5,"\n2,6,"\n3,7,\n', [5, 7], "line 2: A quoted cell seems to hold whole rows"),
        ("a,b,c\nid,x,y\n1,5,0\n", [5], "line 1: A row of several cells above the header"),
    ],
)
def test_a_table_that_needs_a_warning(read, content, expected, warning):
    sheet = read(content)
    assert values(sheet) == expected
    assert warning in warnings(sheet)


def test_a_household_named_like_a_footnote_stays_if_rows_follow(read):
    sheet = read("id,x,y\nTotal,5,0\n3 High Street,,\nb,6,0\n")
    assert (values(sheet), warnings(sheet)) == ([5, None, 6], "")


def test_a_row_of_numbers_that_the_study_mentions_is_not_the_header(read):
    assert values(read("x,y,z\n5,1,\n6,0,2\n", words=["x", "0", "2"])) == [5, 6]
    assert values(read("Table 1\n0,2\n5,6\n", words=["0", "2"]), "2") == [6]


def test_lines_are_counted_as_an_editor_counts_them(read):
    assert read('Title\n\nid,x\n1,"a\nb"\n\n2,c\n').raw.lines.tolist() == [4, 7]


@pytest.mark.parametrize(
    ("word", "encoding"), [("Москва", "cp1251"), ("Łódź", "cp1250"), ("松本市", "cp932")]
)
def test_a_code_page_is_given_or_else_a_warning_shows_how_it_was_read(read, word, encoding):
    content = f"id,x\n1,plain\n2,{word}\n".encode(encoding)
    guessed, given = read(content), read(content, encoding=encoding)
    assert (values(given), warnings(given)) == (["plain", word], "")
    assert "line 3: A data file is not in Unicode" in warnings(guessed)
    assert f'a cell of "x" reads {quote(values(guessed)[1])}' in warnings(guessed)
    assert values(guessed)[1] not in guessed.notices[0].published


@pytest.mark.parametrize("encoding", ["cp1251", "cp855", "gb18030", "shift_jis"])
def test_names_in_an_unknown_code_page_stay_apart_and_get_a_warning(read, encoding):
    names = ["Иванов", "Петров"] + ["Ђорђе", "Ѓорѓи"] * encoding.startswith("cp")
    guessed = read(("id,x\n" + "".join(f"{i},{n}\n" for i, n in enumerate(names))).encode(encoding))
    assert len(set(values(guessed))) == len(names)
    assert "line 2: A data file is not in Unicode" in warnings(guessed)


@pytest.mark.parametrize(
    ("content", "settings", "cause"),
    [
        ("", {}, "the table is empty"),
        ("id,x\n", {}, "a header but no rows"),
        ("id,x,y\n1,5,0\n2\n3,7,0\n4,37,5,0\n", {}, "line 3: this row has 1 cell.*also line 5"),
        ("1,5,0\n", {"names": ["id", "x"]}, '3 cells, but "names" lists 2'),
        ('id,x\n1,5\n2,"6\n3,7\n', {}, "line 3: a quote is unmatched"),
        ("id,x,x\n1,5,6\n", {}, 'could mean the columns "x" and "x"'),
        (b"id,x\n1,caf\xe9\n", {"encoding": "utf-8"}, "line 2: this is not text in utf-8"),
        ("id,x\n1,five\n2,s\0x\n", {}, "line 3: .*a zero byte"),
        ("id,x\n1,5\n", {"encoding": "ansi-ish"}, "unknown encoding"),
        ("id,x\n1,5\n", {"separator": "||"}, "must be one character"),
        ("<html><table><tr><td>id</td></tr>", {}, "a web page"),
    ],
)
def test_a_file_that_is_refused(read, content, settings, cause):
    with pytest.raises(InputError, match=rf"people\.csv.*{cause}"):
        values(read(content, **settings))


def test_half_a_compressed_file_is_refused(tmp_path):
    (tmp_path / "people.csv.gz").write_bytes(gzip.compress(b"id,x\n1,5\n")[:-9])
    with pytest.raises(InputError, match="gz file is damaged"):
        sheet_of(tmp_path / "people.csv.gz")
