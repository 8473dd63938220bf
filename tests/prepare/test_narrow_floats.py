"""A number stored in few bytes is read as it was typed, so that it meets its own threshold."""

import struct

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from homespread.prepare.read.frames import from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.statistical import _before_truncation
from homespread.prepare.tables import Sheet
from homespread.study.schema import DataTable
from prepare.reading import sheet_of, values
from pyarrow import parquet

TYPED = [37.8, None, 37.7, -0.1, 38.0, 37.8]
SINGLE, HALF = (pd.Series(TYPED, dtype=kind) for kind in ("float32", "float16"))
ARROW = {
    "float": pa.array(SINGLE),
    "halffloat": pa.array(HALF),
    "dictionary": pa.array(SINGLE).dictionary_encode(),
}
COLUMNS = {
    "float32": SINGLE,
    "float16": HALF,
    "Float32": SINGLE.astype("Float32"),
    "categorical": SINGLE.astype("category"),
    "categorical Float32": SINGLE.astype("Float32").astype("category"),
    "sparse": SINGLE.astype(pd.SparseDtype("float32")),
    "sparse around 0": SINGLE.astype(pd.SparseDtype("float32", 0.0)),
    "objects": pd.Series(list(SINGLE.to_numpy()), dtype=object),
    **{f"{name}[pyarrow]": pd.arrays.ArrowExtensionArray(array) for name, array in ARROW.items()},
}


def read(column):
    raw = from_frame(pd.DataFrame({"id": range(len(column)), "x": column}), "people", Wanted())
    return values(Sheet("people", raw, DataTable(path="people"), []))


@pytest.mark.parametrize("kind", COLUMNS)
def test_a_data_frame_s_column(kind):
    assert read(COLUMNS[kind]) == TYPED


@pytest.mark.parametrize("kind", ["float64", "Float64", "double[pyarrow]", "category"])
def test_a_double_keeps_every_digit(kind):
    typed = [37.79999923706055, 0.1 + 0.2, None]
    assert read(pd.Series(typed).astype(kind)) == typed


@pytest.mark.parametrize("kind", ARROW)
def test_a_parquet_column(tmp_path, kind):
    parquet.write_table(pa.table({"id": range(6), "x": ARROW[kind]}), tmp_path / "people.parquet")
    assert values(sheet_of(tmp_path / "people.parquet")) == TYPED


@pytest.mark.parametrize("width", [3, 4, 5, 6, 7, 8])
def test_a_sas_number_of_any_length(tmp_path, width):
    path = tmp_path / "people.xpt"
    frame = pd.DataFrame({"id": np.arange(1.0, 7), "x": TYPED})
    pyreadstat.write_xport(frame, str(path), file_format_version=5)
    # The library writes every number in 8 bytes, so the last column is cut as SAS would cut it.
    content = bytearray(path.read_bytes())
    struct.pack_into(">h", content, content.index(b"HEADER RECORD*******NAMESTR") + 224, width)
    start = content.index(b"HEADER RECORD*******OBS") + 80
    rows = b"".join(content[start + 16 * i :][: 8 + width] for i in range(6))
    path.write_bytes(content[:start] + rows.ljust(160 if len(rows) > 80 else 80))
    assert values(sheet_of(path)) == TYPED


@pytest.mark.parametrize("width", [3, 4, 5, 6, 7])
def test_every_number_of_three_digits_survives_a_sas7bdat_s_truncation(width):
    typed = [n / scale for n in range(-999, 1000) for scale in (1, 10, 100, 1000)]
    cut = [struct.unpack(">d", struct.pack(">d", x)[:width].ljust(8, b"\0"))[0] for x in typed]
    assert cut != typed
    assert [_before_truncation(x, width) for x in cut] == typed
