"""Excel workbooks and Parquet tables. Their cells are judged as the same CSV file would be."""

import csv
import importlib
import io
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ...errors import InputError, UnavailableError
from ..assembly.edges import Edges
from ..request import Request, Undecided
from ..sources.archives import Source
from . import adjacency_list, edge_list, matrix, sif
from .format import TABLE_OPTIONS, Format, Probe

# What cells may hold.
TABLES = {x.FORMAT.names[0]: x.FORMAT for x in (matrix, sif, adjacency_list, edge_list)}


def read_as_table(rows: Iterable[Iterable[Any]], probe: Probe, request: Request) -> Edges:
    if request.separator:
        raise InputError("the file has cells, so --separator does not apply")
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(map(_plain, row) for row in rows)
    request.separator = "\t"
    table = Probe(Source("", io.BytesIO(text.getvalue().encode()), None), "utf-8", request)
    probe.cells = table
    chosen = TABLES.get(request.format or "") or (edge_list.FORMAT if request.columns else None)
    return (chosen or _by_shape(table)).read(table, request)


def _by_shape(table: Probe) -> Format:
    """Cells are seldom SIF or lists, so those need more than a doubt."""
    if matrix.has_shape(table):
        return matrix.FORMAT
    for module in (sif, adjacency_list):
        with suppress(Undecided):
            if module.has_shape(table):
                return module.FORMAT
    return edge_list.FORMAT


def _plain(cell: Any) -> Any:
    """A column with gaps holds its whole numbers as floats."""
    return (
        int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell
    )


def _library(name: str, purpose: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise UnavailableError(
            f"reading {purpose} needs the package {package}, which the extra `tables` installs; "
            "or save it as CSV"
        ) from None


def _read_workbook(probe: Probe, request: Request) -> Edges:
    openpyxl, content = _library("openpyxl", "an Excel workbook"), probe.source.stream.read()
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        sheets = {sheet.title: list(sheet.values) for sheet in book.worksheets}
    except Exception as error:  # It passes on whatever its parts raise.
        raise InputError(f"the workbook is damaged ({error})") from None
    filled = [name for name, rows in sheets.items() if any(any(row) for row in rows)]
    chosen = [name for name in filled if name.lower() in ("edges", "links")] or filled
    if len(chosen) != 1:
        advice = f" ({', '.join(chosen)}); call the one to read Edges" * bool(chosen)
        raise InputError(f"the workbook has {len(chosen)} sheets with cells{advice}")
    if len(filled) > 1:
        request.notes.append(f"only the sheet {chosen[0]!r} was read")
    return read_as_table(sheets[chosen[0]], probe, request)


def _read_parquet(probe: Probe, request: Request) -> Edges:
    parquet, content = _library("pyarrow.parquet", "Parquet"), probe.source.stream.read()
    try:
        table = parquet.ParquetFile(io.BytesIO(content)).read()
    except (ValueError, OSError, NotImplementedError) as error:
        raise InputError(f"the Parquet file is damaged ({error})".split("\n")[0]) from None
    # pandas stores the labels of the rows last, and its CSV has them first.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    names = sorted(table.column_names, key=lambda name: name not in index)
    header = ["" if name.startswith("__index_level_") else name for name in names]
    request.header = True
    columns = [table[name].to_pylist() for name in names]
    return read_as_table([header, *zip(*columns, strict=True)], probe, request)


FORMATS = (
    Format(
        "an Excel workbook",
        ("xlsx",),
        _read_workbook,
        lambda probe: probe.source.kind == "xlsx",
        options=TABLE_OPTIONS,
    ),
    Format(
        "Parquet",
        ("parquet",),
        _read_parquet,
        lambda probe: probe.magic.startswith(b"PAR1\x15"),
        options=TABLE_OPTIONS,
    ),
)
