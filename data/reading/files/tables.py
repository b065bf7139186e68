"""A table of any origin, read a chunk at a time into columns of numbers and of text."""

import copy
import math
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray
from pandas.api.types import is_datetime64_any_dtype, is_numeric_dtype

from ....solver.arrays import Bools, Floats
from ...errors import InputError
from .. import limits
from ..context import Reading, one_line, plural
from .numbers import decimal_mark, doubtful_comma, parse_number, unit_behind
from .sources import File

PREVIEW_ROWS = 200_000  # rows; read in about a second
_LARGEST_NUMBER = 1e20  # in any unit; nothing measured on a road is this large, and squares of such values overflow


class Table(ABC):
    """``head`` holds the first rows as text. Without a header, ``named`` is false and the columns are numbered."""

    def __init__(self, file: File, reading: Reading, kind: str, header: list[str], head: list[list[str]]) -> None:
        if len(header) > limits.MAX_COLUMNS:
            raise InputError(f"{file.name} has more than {limits.MAX_COLUMNS:,} columns. Give one row for each fix.")
        self.file, self.name, self.reading, self.kind = file, file.name, reading, kind
        self.named = any(header)
        self.columns: list[str] = []
        for number, title in enumerate(header, 1):
            title = one_line(title.strip(), 100) or f"column {number}"
            self.columns.append(f"{title} ({number})" if title in self.columns else title)
        self.head = [row if len(row) == len(header) else (row + [""] * len(header))[: len(header)] for row in head]
        self.unwanted_chunks: dict[int, str] = {}  # by number, with the reason; text is spared their parsing
        self.unit_row: dict[str, str] = {}
        self._unreadable: dict[str, str] = {}

    @abstractmethod
    def chunks(self, numbers: list[str], texts: list[str]) -> Iterator[pd.DataFrame]:
        """The named columns as they come, with a distinct index. Rows are counted, and those left out are booked."""

    @abstractmethod
    def row_count(self) -> int:
        """The number of data rows, found without parsing them."""

    @cached_property
    def source(self) -> int:
        return self.reading.ledger.open(self.name)

    def for_a_first_pass(self, *, whole: bool) -> "Table":
        """A copy whose rows stay out of the accounts. With ``whole``, even a preview reads it to its end."""
        table, reading = copy.copy(self), self.reading
        previewing = reading.previewing and not whole
        table.reading = Reading(reading.options, lambda _, text: reading.report(0, text), previewing=previewing)
        table.source = table.reading.ledger.open(self.name)
        return table

    def cells(self, column: str) -> list[str]:
        index = self.columns.index(column)
        return [row[index] for row in self.head if row[index]]

    def stated_unit(self, column: str) -> str:
        """A unit typed behind the numbers, or in a row below the header."""
        return unit_behind(self.cells(column)[:20]) or self.unit_row.get(column, "")

    def is_numeric(self, column: str) -> bool:
        cells, unit = self.cells(column)[:20], self.stated_unit(column)
        return 2 * sum(math.isfinite(parse_number(cell, unit=unit)) for cell in cells) >= max(len(cells), 1)

    def read(
        self,
        numbers: Mapping[str, str],
        texts: Mapping[str, str],
        row_filter: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
        *,
        verbatim: Collection[str] = (),
        small: Collection[str] = (),
        numbered: bool = False,
    ) -> pd.DataFrame:
        """Columns by role: floats (NaN if unreadable) and categories ("" if empty). ``row_filter`` thins each chunk.

        The ``verbatim`` roles hold text that seldom repeats, such as times, and stay plain strings. The ``small``
        roles never reach a thousand, so a comma in them is a decimal mark. With ``numbered``, a row has the same index
        in every pass.
        """
        parts, rows = [], 0
        convert = {role: _strings if role in verbatim else _CategoryEncoder().categories for role in texts}
        only_numbers = [column for column in dict.fromkeys(numbers.values()) if column not in texts.values()]
        for chunk in self.chunks(only_numbers, list(dict.fromkeys(texts.values()))):
            columns = {role: self._numbers(chunk[column], column, role in small) for role, column in numbers.items()}
            words = {role: convert[role](chunk[column]) for role, column in texts.items()}
            part = pd.DataFrame(columns | words, chunk.index if numbered else None)
            parts.append(row_filter(part) if row_filter else part)
            rows += len(part)
            if self.reading.previewing and rows > PREVIEW_ROWS:
                self.reading.partial = True
                break
        if not parts or not (rows or row_filter):
            raise InputError(f"{self.name} has no data rows. Export it again.")
        if len(parts) == 1:
            return parts[0]
        whole = pd.DataFrame({role: _joined([part.pop(role) for part in parts]) for role in list(parts[0])}, copy=False)
        return whole.set_axis(np.concatenate([part.index for part in parts])) if numbered else whole

    def skip(self, reason: str) -> None:
        """Account for a table that is not needed."""
        if not self.reading.previewing:
            rows = self.row_count()
            self.reading.count_rows(self.source, rows)
            self.book_dropped(rows, reason)

    def book_dropped(self, rows: int, reason: str) -> None:
        self.reading.ledger.tallies[self.source].dropped[reason] += int(rows)

    def keep(self, rows: pd.DataFrame, wanted: Bools, reason: str) -> pd.DataFrame:
        self.book_dropped(len(rows) - int(wanted.sum()), reason)
        return rows if wanted.all() else rows[wanted]

    def keep_readable(self, rows: pd.DataFrame, role: str, column: str, field: str) -> pd.DataFrame:
        """The rows that have a value for ``role``. If none has, ask for ``field``."""
        values = rows[role]
        good = (values.notna() if is_numeric_dtype(values) else values != "").to_numpy()
        if good.all():
            return rows
        example = f", such as {self._unreadable[column]!r}" if column in self._unreadable else ""
        if not good.any():
            message = f"{self.name} has only empty or unreadable values in {column!r}{example}."
            self.reading.ask(field, message + " Correct them, or choose another column with {flag}.")
        seen = f"{self.name} has {plural(int((~good).sum()), 'row')} with nothing readable in {column!r}{example}."
        self.reading.warn("unreadable", seen, "Such rows were dropped.")
        return self.keep(rows, good, f"nothing readable in {column}")

    def remember_unreadable(self, column: str, text: str) -> None:
        if text.strip():
            self._unreadable.setdefault(column, one_line(text, 40))

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, as given or as the first rows prove it."""
        cells = list(chain.from_iterable(self.head))
        return self.reading.offer("decimal", decimal_mark(cells) if "," in "".join(cells) else None)

    def _numbers(self, values: pd.Series, column: str, is_small: bool) -> Floats:
        if is_numeric_dtype(values):
            numbers = values.to_numpy(dtype=np.float64, na_value=np.nan)
        else:
            codes, distinct = pd.factorize(values)
            cells, unit = [str(cell) for cell in distinct], self.stated_unit(column)
            mark = self.decimal or decimal_mark(cells[:5000], unit) or decimal_mark(chain(*self.head))
            if is_small and doubtful_comma(cells, unit):
                mark = ","
            elif mark is None and (doubt := doubtful_comma(cells, unit)):
                message = f"In {self.name}, {doubt!r} in {column!r} may have a decimal comma or a thousands comma."
                self.reading.ask("decimal", message + " Set {flag} to , or to . to say which is the decimal mark.")
            parsed = np.array([*(parse_number(cell, mark or ".", unit) for cell in cells), np.nan])
            for index in np.flatnonzero(np.isnan(parsed[:-1]))[:3]:
                self.remember_unreadable(column, cells[index])
            numbers = parsed[codes]
        return np.where(np.abs(numbers) < _LARGEST_NUMBER, numbers, np.nan)


def as_text(value: object) -> str:
    if isinstance(value, str):
        return (value if value.isascii() else unicodedata.normalize("NFC", value).replace("\xa0", " ")).strip()
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value)) if float(value).is_integer() else str(value)
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    return str(value)


class _CategoryEncoder:
    """A text column's values so far. In an unsorted file every chunk names every vehicle again."""

    def __init__(self) -> None:
        self._spellings = pd.Index([], dtype=object)
        self._codes = np.zeros(0, np.int32)
        self._names = {"": 0}
        self._dtype = pd.CategoricalDtype(pd.Index([""], dtype=object))

    def categories(self, values: pd.Series) -> pd.Categorical:
        codes, distinct = pd.factorize(values)
        distinct = pd.Index(distinct.astype(str) if is_datetime64_any_dtype(values) else distinct, dtype=object)
        places = self._spellings.get_indexer(distinct)
        if (new := distinct[places < 0]).size:
            places[places < 0] = len(self._spellings) + np.arange(new.size)
            names = [self._names.setdefault(as_text(value), len(self._names)) for value in new.tolist()]
            self._spellings = pd.Index(np.append(self._spellings.to_numpy(), new.to_numpy()), dtype=object)
            self._codes = np.append(self._codes, np.array(names, np.int32))
            self._dtype = pd.CategoricalDtype(pd.Index(list(self._names), dtype=object))
        return pd.Categorical.from_codes(np.append(self._codes[places], 0)[codes], dtype=self._dtype)


def _strings(values: pd.Series) -> ExtensionArray:
    return values.astype("string").fillna("").str.strip().array


def _joined(parts: list[pd.Series]) -> pd.Series | ExtensionArray:
    if isinstance(dtype := parts[-1].dtype, pd.CategoricalDtype):
        # Categories are only ever added, so the last chunk's categories serve for all.
        return pd.Categorical.from_codes(np.concatenate([part.cat.codes for part in parts]), dtype=dtype)
    return pd.concat(parts, ignore_index=True)
