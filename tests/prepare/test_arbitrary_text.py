"""Whatever a file or an expression holds, the result is a value or a message, never a traceback."""

import pytest
from homespread.errors import InputError, Place
from homespread.prepare.people import People
from homespread.study.expressions import FUNCTIONS, parse
from homespread.study.yaml_file import parse_yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st
from prepare.forms import text as save
from prepare.reading import sheet_of, values
from support.studies import analysis, household

MANY = settings(max_examples=3 * settings.default.max_examples)
CELLS = st.text(max_size=6) | st.sampled_from(
    [
        *("0", "1", "7", "-1", "1.5", "1,234", "1e300", "-1e300", "40086", "20090930", "٣", "²"),
        *("", "NA", "yes", "N", "2009-09-30", "0001-01-01", "31/02/09", "1/2/2009", "#REF!"),
    ]
)
PIECES = CELLS | st.sampled_from([*',;\t "\n\r\0\ufeff\u200b', "id", "x", "sep=", "Total", "a: b"])


def joined(pieces):
    return st.lists(pieces, max_size=25).map("".join)


def outcome(action):
    """The result, or None after a refusal that says where the fault is."""
    try:
        return action()
    except InputError as error:
        message = str(error)
    assert message.partition(": ")[0].split(", ")[0].endswith((".csv", ".yaml"))
    return None


@MANY
@given(
    st.binary(max_size=40) | joined(PIECES).map(str.encode),
    st.sampled_from([b"", b"id,x\n", b"id x\n", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04"]),
    st.sampled_from([(), ("id", "x")]),
)
@example(b"\x81", b"", ())
def test_any_file(tmp_path, content, start, names):
    path = tmp_path / "people.csv"
    path.write_bytes(start + content)
    if sheet := outcome(lambda: sheet_of(path, names=names)):
        for column in sheet.raw.columns:
            read = outcome(lambda name=column.name: values(sheet, name))
            assert read is None or len(read) == len(sheet)


@MANY
@given(
    st.lists(st.text('ab,;\t "\n|é', min_size=1).map("<{}>".format), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
)
@example(['<" ,>', '<\n" ,>'], ",")
def test_any_text_comes_back_as_it_was_written(tmp_path, cells, separator):
    path = save(tmp_path / "people", [["id", "x"], *enumerate(cells)], delimiter=separator)
    assert values(sheet_of(path)) == cells


@MANY
@given(st.dictionaries(st.tuples(st.integers(0, 3), st.integers(0, 5)), CELLS, max_size=4))
def test_any_cells_in_a_line_list(tmp_path, changes):
    rows = household("a", [0, 2], age=[40, 5]) + household("b", [1, None], age=[9, 35])
    for (row, column), cell in changes.items():
        rows[row][list(rows[row])[column]] = cell
    data = outcome(analysis(tmp_path, rows, baseline={"susceptibility": ["age"]}).data)
    assert data is None or 1 <= data.counts["at_risk"] <= 3


LEAVES = st.sampled_from(
    [
        *("age", "kind", "seen", "none", "heat", "diary", "household_size", "true"),
        *("0", "1", "1e300", "1e999", '"flu"', '"2009-09-30"', '""'),
    ]
)
OPERATORS = st.sampled_from(["+", "-", "*", "/", "==", "<", "and", "or"])
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, OPERATORS, inner),
        st.builds("({} in [{}])".format, inner, inner),
        st.sampled_from(list(FUNCTIONS)).flatmap(
            lambda name: st.lists(
                inner, min_size=FUNCTIONS[name][0], max_size=min(FUNCTIONS[name][1], 3)
            ).map(lambda arguments: f"{name}({', '.join(arguments)})")
        ),
    ),
    max_leaves=5,
)


@pytest.fixture(scope="module")
def evaluate(tmp_path_factory):
    columns = {"age": [40, None], "kind": ["flu", "cold"], "seen": "2009-09-30", "none": None}
    tables = analysis(
        tmp_path_factory.mktemp("study"),
        household("a", [0, 2], **columns),
        tables={"diary": "household,heat\na,38\na,\n"},
        data={"diary": {"join": "household", "repeated": True}},
        columns={"all": "age + kind + seen + none + heat"},
    ).tables()
    return lambda text: People(tables).evaluate(parse(text, Place("study.yaml", 1)))


@settings(max_examples=8 * settings.default.max_examples)
@given(EXPRESSIONS | joined(LEAVES | OPERATORS | st.sampled_from("()[], `.") | st.text(max_size=2)))
@example("not (seen + 1e300)")
def test_any_expression(evaluate, text):
    value = outcome(lambda: evaluate(text))
    assert value is None or len(value.data) == 2


@pytest.mark.parametrize(
    "text", ["age.real", "age.__class__", 'open("people.csv")', "import os", "age[0]", "`__dict__`"]
)
def test_an_expression_reaches_no_attribute_import_or_file(evaluate, text):
    with pytest.raises(InputError, match=r"unexpected|unknown (function|column)"):
        evaluate(text)


@MANY
@given(joined(CELLS | st.sampled_from([*"\n\t[]{},\"'!#%|>?", "a: ", "- ", "&a ", "*a", "<<: "])))
def test_any_study_file(text):
    document = outcome(lambda: parse_yaml(text, "study.yaml"))
    assert document is None or isinstance(document.content, dict)
