"""Delimited text: its separator, its header among title rows, and its rows in blocks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import InputError
from .. import limits
from ..context import Reading, plural
from .headers import known_names
from .sources import HEAD_BYTES, File
from .tables import Table
from .text import head_text, text_blocks

_HEAD_LINES = 120  # lines; room for any title block, and enough data below it to judge the columns
_OPEN_QUOTE = re.compile(r'(^|[,;\t| ])"[^"]*$')
_SEPARATORS = ("\t", ";", "|", ",", " ")
_NUMBER = r"[-+−(]?(\d{1,3}([., '’\xa0\u202f]\d{3})+([.,]\d*)?|\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?[)-]?"
_VALUE = re.compile(rf"{_NUMBER}(\s?[a-z°/]{{1,8}})?|[^;\t|,]*\d:\d\d[^;\t|,]*|\d+[-/.]\d+[-/.]\d+")


class DelimitedTable(Table):
    def __init__(self, file: File, reading: Reading, kind: str = "text", separator: str | None = None) -> None:
        lines = head_text(file, reading).split("\n")
        lines = _records((lines[:-1] if len(file.head) == HEAD_BYTES and len(lines) > 1 else lines)[:_HEAD_LINES])
        self.separator = separator or _separator(lines)
        rows = [_split(line, self.separator) for line in lines]
        header_at = _header_index(rows)
        self._has_header = header_at is not None
        self._first_row = _first_data_index(rows) if header_at is None else header_at + 1
        below = rows[self._first_row] if self._first_row < len(rows) else []
        has_units = self._has_header and any(below) and not any(c.isdigit() for cell in below for c in cell)
        self._first_row += has_units
        self._lines_above = sum(line.count("\n") + 1 for line in lines[: self._first_row])
        head = [row for row in rows[self._first_row :] if any(row)]
        if header_at is None:
            widths = Counter(len(row) for row in head if _values(row) > 1)
            header = [""] * max((n for n, rows in widths.items() if 5 * rows >= widths.total()), default=1)
        else:
            header = rows[header_at]
            header = [header[0].lstrip("# "), *header[1:]]
        while (
            len(header) > 1
            and not header[-1]
            and self._has_header
            and not any(r[len(header) - 1 :] > [""] for r in head)
        ):
            header = header[:-1]
        super().__init__(file, reading, kind, header, head)
        if has_units:
            self.unit_row = {column: unit.strip("[]() ") for column, unit in zip(self.columns, below, strict=False)}

    def chunks(self, numbers: list[str], texts: list[str]) -> Iterator[pd.DataFrame]:
        if self.decimal == ",":
            numbers, texts = [], numbers + texts
        index = {column: self.columns.index(column) for column in numbers + texts}
        surplus, too_long = len(self.columns), 0
        for number, block in enumerate(self._blocks()):
            if reason := self.unwanted_chunks.get(number):
                self.reading.count_rows(self.source, _line_count(block))
                self.book_dropped(_line_count(block), reason)
                continue
            rows = self._parse(block, [*index.values(), surplus], [*(index[column] for column in texts), surplus])
            self.reading.count_rows(self.source, len(rows))
            rows.index += number << 32
            # Fields beyond the header's mean that a separator inside a value has shifted the columns.
            beyond, rows = rows.iloc[:, -1], rows.iloc[:, :-1]
            if beyond.notna().any():
                fits = (beyond.fillna("").str.strip() == "").to_numpy()
                too_long += int((~fits).sum())
                rows = self.keep(rows, fits, "more fields than the header")
            rows = self.keep(rows, np.any(rows.notna().to_numpy(), axis=1), "empty row")
            yield rows.set_axis([self.columns[place] for place in sorted(index.values())], axis=1)
        if too_long:
            seen = f"{self.name} has {plural(too_long, 'row')} with more fields than its header."
            if 2 * too_long > self.reading.ledger.tallies[self.source].total:
                raise InputError(f"{seen} Name every column, and quote numbers that hold a comma.")
            self.reading.warn("unreadable", seen, "Such rows were dropped.")

    def row_count(self) -> int:
        return sum(map(_line_count, self._blocks()))

    def _parse(self, block: str, columns: list[int], texts: list[int]) -> pd.DataFrame:
        width = len(self.columns) + 1
        # A first line of the full width lets the parser accept shorter rows.
        content = (self.separator.join(map(str, range(width))) + "\n" + block).encode()
        try:
            return pd.read_csv(
                io.BytesIO(content),
                sep=r"\s+" if self.separator == " " else self.separator,
                header=0,
                names=list(range(width)),
                usecols=columns,
                dtype=dict.fromkeys(texts, object),
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                keep_default_na=False,
                na_values=[""],
                low_memory=False,
            )
        except (pd.errors.ParserError, OverflowError) as error:
            raise InputError(
                f"{self.name} has a quotation mark that never closes, or a broken row. Mend it."
            ) from error

    def _blocks(self) -> Iterator[str]:
        """Whole rows, from the first that holds data."""
        above = self._first_row - self._has_header
        self.reading.count_rows(self.source, above)
        self.book_dropped(above, "title or units row")
        rest, to_skip = "", self._lines_above
        for text in text_blocks(self.file, self.reading):
            rest += text
            while to_skip and "\n" in rest:
                rest, to_skip = rest.partition("\n")[2], to_skip - 1
            if len(rest) < limits.MAX_LINE_BYTES:
                continue
            end = _last_row_end(rest)
            if len(rest) - end > limits.MAX_LINE_BYTES:
                raise InputError(f"{self.name} has a row of more than {limits.MAX_LINE_BYTES:,} characters. Mend it.")
            yield rest[:end]
            rest = rest[end:]
        if rest and not to_skip:
            yield rest


def _line_count(block: str) -> int:
    return block.count("\n") + (block[-1:] not in ("", "\n"))


def _last_row_end(text: str) -> int:
    """Just past the last line end, or past an earlier one if that lies inside a quoted value."""
    end = last = text.rfind("\n") + 1
    quotes = text.count('"', 0, end)
    for _ in range(50):
        if quotes % 2 == 0:
            return end
        earlier = text.rfind("\n", 0, max(end - 1, 0)) + 1
        quotes, end = quotes - text.count('"', earlier, end), earlier
    return last


def _records(lines: list[str]) -> list[str]:
    """Lines, with those joined that a line break inside a quoted value has parted."""
    records, start = [], 0
    while start < len(lines):
        stop = start + 1
        if lines[start].count('"') % 2:
            stop = next((i + 1 for i in range(stop, min(start + 10, len(lines))) if lines[i].count('"') % 2), stop)
        record = "\n".join(lines[start:stop])
        if stop > start + 1 and not _OPEN_QUOTE.search(lines[start]):
            record, stop = lines[start], start + 1
        records.append(record)
        start = stop
    return records


def _split(line: str, separator: str) -> list[str]:
    line = line.replace("\t", " ").strip() if separator == " " else line
    if '"' not in line and separator != " ":
        return list(map(str.strip, line.split(separator)))
    rows = csv.reader(
        line.splitlines(keepends=True) if "\n" in line else [line], delimiter=separator, skipinitialspace=True
    )
    return [cell.strip() for cell in next(rows, [])]


def _values(row: list[str]) -> int:
    return sum(1 for cell in row if len(cell) < 60 and _VALUE.fullmatch(cell))


def _separator(lines: list[str]) -> str:
    """The one that cuts the most numbers and times out whole."""
    filled = [line for line in lines if line.strip(",;\t| ")]
    sample = filled[:2] + filled[2 :: len(filled) // 5 + 1]
    present = [separator for separator in _SEPARATORS if any(separator in line for line in sample)]

    def values_cut(separator: str) -> int:
        return sum(_values(_split(line, separator)) for line in sample[len(sample) // 2 :])

    # Blanks cut titles into words that may be known, so they count only if they cut more of the data than the others.
    if " " in present and max(map(values_cut, present[:-1]), default=0) > max(values_cut(" "), len(sample)):
        present.remove(" ")

    def score(separator: str) -> int:
        rows = [_split(line, separator) for line in sample]
        # Blanks also stand inside dates and beside units, so they must win clearly.
        weight = 2 if separator == " " else 5
        rows = [row for row in rows if len(row) > 1]
        return weight * (sum(map(_values, rows)) + 2 * len(sample) * max(map(known_names, rows), default=0))

    return max(present, key=score) if len(present) > 1 else [*present, ","][0]


def _first_data_index(rows: list[list[str]]) -> int:
    """The first row that is about as rich in values as a typical one. A title may hold a date or a number too."""
    typical = sorted(filter(None, map(_values, rows[::-1][:: len(rows) // 8 + 1]))) or [1]
    least = max(min(2, typical[-1]), typical[len(typical) // 2] / 2, 1)
    return next((index for index, row in enumerate(rows) if _values(row) >= least), len(rows))


def _header_index(rows: list[list[str]]) -> int | None:
    first = _first_data_index(rows)
    width = sum(map(bool, rows[first])) if first < len(rows) else 2
    # Of equally good rows the first is the header, and the next its units. Group names fill fewer cells.
    scores = {
        index: (known_names(row), len(set(filter(None, row))), -index)
        for index, row in enumerate(rows[:first])
        if sum(map(bool, row)) >= max(2, 0.6 * width) or known_names(row) > 1
    }
    return max(scores, key=scores.__getitem__, default=None)
