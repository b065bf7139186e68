"""Tables that are not text: DataFrames, Parquet files and workbooks."""

import csv
import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from ...errors import InputError
from .. import limits
from ..context import Reading, check_rows, one_line
from .delimited import DelimitedTable
from .sources import File, check_unpacked, hold, in_memory
from .tables import Table, as_text

_HEAD_ROWS = 50  # rows; enough to judge the columns
_BATCH_ROWS = 250_000  # rows; a few tens of MB at a time
_PREVIEW_SHEET_ROWS = 10_000  # rows; a workbook is parsed at about this many a second


class FrameTable(Table):
    def __init__(self, file: File, reading: Reading, frame: pd.DataFrame, kind: str = "DataFrame") -> None:
        self._frame = _with_index(frame)
        numbered = all(isinstance(title, int) for title in self._frame.columns)
        header = ["" if numbered else str(title) for title in self._frame.columns]
        head = [list(map(as_text, row)) for row in self._frame.head(_HEAD_ROWS).itertuples(index=False, name=None)]
        super().__init__(file, reading, kind, header, head)

    def chunks(self, numbers: list[str], texts: list[str]) -> Iterator[pd.DataFrame]:
        for number, batch in enumerate(self._batches([self.columns.index(column) for column in numbers + texts])):
            self.reading.count_rows(self.source, len(batch))
            yield batch.set_axis(numbers + texts, axis=1).set_axis(pd.RangeIndex(len(batch)) + (number << 32))

    def row_count(self) -> int:
        return len(self._frame)

    def _batches(self, columns: list[int]) -> Iterator[pd.DataFrame]:
        check_rows(len(self._frame))
        for start in range(0, len(self._frame), _BATCH_ROWS):
            yield self._frame.iloc[start : start + _BATCH_ROWS, columns]


class ParquetTable(FrameTable):
    def __init__(self, file: File, reading: Reading) -> None:
        try:
            import pyarrow.parquet
        except ImportError as error:
            raise InputError(f"{file.name} is Parquet. To read it, run: pip install 'probewave[parquet]'") from error
        stream = io.BytesIO(file.whole(reading)) if file.codec else reading.enter_context(file.open())
        self._damage = (pyarrow.ArrowException, OSError)
        try:
            self._parquet: Any = pyarrow.parquet.ParquetFile(stream)
            meta = self._parquet.metadata
            check_rows(meta.num_rows)
            check_unpacked(sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups)))
            head = next(self._parquet.iter_batches(_HEAD_ROWS), None) or self._parquet.schema_arrow.empty_table()
        except self._damage as error:
            raise _damaged(file, "Parquet file") from error
        super().__init__(file, reading, head.to_pandas(ignore_metadata=True), "Parquet")

    def row_count(self) -> int:
        return self._parquet.metadata.num_rows

    def _batches(self, columns: list[int]) -> Iterator[pd.DataFrame]:
        names = [self._frame.columns[index] for index in columns]
        try:
            for batch in self._parquet.iter_batches(_BATCH_ROWS, columns=names):
                self.reading.advance(self.file.size * len(batch) // self._parquet.metadata.num_rows, self.name)
                yield batch.to_pandas(ignore_metadata=True)[names]
        except self._damage as error:
            raise _damaged(self.file, "Parquet file") from error


def sheets(file: File, reading: Reading) -> list[Table]:
    """A workbook's sheets as text tables, so that titles, units and numbers typed as text are treated alike."""
    import openpyxl

    try:
        with file.open() as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            names = [sheet.title for sheet in book.worksheets]
            if len(names) > 1:
                reading.offer("sheet", None, names)
                names = [reading.pick("sheet", names, "sheet")] if reading.options.sheet else names
            contents = {name: content for name in names if (content := _as_csv(book[name], file, reading))}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML parsers through as they are.
        raise _damaged(file, "workbook") from error
    if len(contents) > 1:
        file = replace(file, packed=True)
    labels = {name: f"{file.name}/{one_line(name)}" if len(contents) > 1 else file.name for name in contents}
    return [DelimitedTable(in_memory(file, labels[name], contents[name]), reading, "xlsx", ",") for name in contents]


def _as_csv(sheet: Any, file: File, reading: Reading) -> bytes:
    sheet.reset_dimensions()
    text = io.StringIO()
    writer, rows = csv.writer(text), sheet.iter_rows(values_only=True)
    for row in islice(rows, _PREVIEW_SHEET_ROWS if reading.previewing else None):
        hold(file.name, writer.writerow(_cell_text(cell) for cell in row[: limits.MAX_COLUMNS + 1]), reading)
    reading.partial |= next(rows, None) is not None
    return text.getvalue().encode("utf-8-sig") if text.getvalue().strip(',\r\n"') else b""


def _cell_text(cell: object) -> str:
    text = as_text(cell).replace("\n", " ")
    # A fourth decimal keeps a true number such as 1.234 from passing for a grouped thousand.
    return text + "0" if isinstance(cell, float) and text[-4:-3] == "." else text


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index that has a name or holds times is data."""
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(level=levels) if levels else frame


def _damaged(file: File, what: str) -> InputError:
    return InputError(f"{file.name} is a damaged {what}. Save it again, or give it as CSV.")
