"""The state of one reading: options, choices made, findings, the ledger, and what is left of the limits."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NoReturn

from ...solver import Track
from ..data_report import DataReport, Finding
from ..errors import InputError
from ..study import Frame
from . import limits
from .ledger import Ledger
from .options import ReadOptions, flag
from .previewing import Choice
from .questions import BLANK_CHOICES

Progress = Callable[[float, str], None]

_FINDINGS_OF_A_KIND = 12  # notes; more would bury the other kinds
_SHARE_FOR_READING = 0.85  # of the progress bar; parsing takes about this share of the time


class MismatchError(InputError):
    """The data do not fit together. The start of a large file proves no such thing, so a preview passes over it."""


class UnansweredError(InputError):
    """Reading cannot go on until ``field`` of the options is given, or corrected."""

    field = ""


class Reading(ExitStack):
    """Closes the archives that were opened for it. With ``previewing``, large files are only begun."""

    def __init__(self, options: ReadOptions, progress: Progress | None = None, *, previewing: bool = False) -> None:
        super().__init__()
        self.options = options
        self.previewing = previewing
        self.partial = False
        self.ledger = Ledger()
        self.choices: dict[str, Choice] = {}
        self.findings: dict[Finding, None] = {}
        self.tracks: tuple[Track, ...] = ()  # with ``frame``, what a preview can show if the counts are refused
        self.frame = Frame()
        self.rows = 0
        self.unpacked_bytes = 0
        self.held_bytes = 0
        self.stored_bytes = 0
        self.least_size_ratio = 0.0  # the file being read is at least this many times what has been read of it
        self._bytes_read = 0
        self._progress = progress
        self._fraction = 0.0

    def offer(self, field: str, detected: Any = None, candidates: Iterable[str] = ()) -> Any:
        """Put a choice on record, and return the option if it is given or else what was detected."""
        known, given = self.choices.get(field, BLANK_CHOICES[field]), getattr(self.options, field)
        self.choices[field] = replace(
            known,
            detected=detected if known.detected is None else known.detected,
            given=given,
            candidates=tuple(dict.fromkeys([*known.candidates, *candidates])),
        )
        return detected if given is None else given

    def ask(self, field: str, message: str) -> NoReturn:
        """Stop for want of an answer. ``{flag}`` in the message stands for the flag that gives it."""
        self.offer(field)
        error = UnansweredError(message.replace("{flag}", flag(field)))
        error.field = field
        raise error

    def pick(self, field: str, names: list[str], what: str, default: str | None = None) -> str:
        """One of ``names``: the option in any letter case, or the default, or the only one."""
        wanted = self.offer(field, names[0] if len(names) == 1 else default, names)
        if wanted is None:
            self.ask(field, f"The files hold several {what}s ({listed(names)}). Choose one with {{flag}}.")
        # The probes and the counts may each have sites of their own, so the option can list several.
        for one in [wanted, *wanted.split(",")] if field == "site" else [wanted]:
            for name in sorted(names, key=lambda name: name != one):
                if name.casefold() == one.strip().casefold():
                    return name
        if self.partial:
            raise MismatchError(f"The start of the files has no {what} {wanted!r}.")
        self.ask(field, f"There is no {what} {wanted!r}. Set {{flag}} to one of: {listed(names)}.")

    def repairs(self, name: str) -> bool:
        """Whether to make a repair that the data call for."""
        self.offer("repairs_off", None, [name])
        return name not in (self.options.repairs_off or ())

    def note(self, kind: str, seen: str, action: str) -> None:
        self.findings[Finding(kind, seen, action)] = None

    def warn(self, kind: str, seen: str, action: str) -> None:
        self.findings[Finding(kind, seen, action, warning=True)] = None

    def count_rows(self, source: int, rows: int) -> None:
        self.ledger.tallies[source].total += rows
        self.rows += rows
        check_rows(max(self.rows, self.ledger.tallies[source].total * self.least_size_ratio))

    def advance(self, stored_bytes: int, name: str) -> None:
        self._bytes_read += stored_bytes
        self.report(_SHARE_FOR_READING * min(self._bytes_read / max(self.stored_bytes, 1), 1), f"Reading {name}")

    def report(self, fraction: float, text: str) -> None:
        self._fraction = max(self._fraction, fraction)
        if self._progress:
            self._progress(self._fraction, text)

    def data_report(self) -> DataReport:
        """A folder of a thousand files may repeat one note, so each kind is cut short. Warnings are all kept."""
        self._note_repairs()
        seen: Counter[str] = Counter()
        findings = []
        for finding in sorted(self.findings, key=lambda finding: not finding.warning):
            seen[finding.kind] += not finding.warning
            if finding.warning or seen[finding.kind] <= _FINDINGS_OF_A_KIND:
                findings.append(finding)
        findings += [
            Finding(kind, f"{n - _FINDINGS_OF_A_KIND:,} more findings of the kind '{kind}'.", "They are not listed.")
            for kind, n in seen.items()
            if n > _FINDINGS_OF_A_KIND
        ]
        return DataReport(self.ledger.accounts(), tuple(findings))

    def _note_repairs(self) -> None:
        called_for = self.choices.get("repairs_off", BLANK_CHOICES["repairs_off"]).candidates
        off = [name for name in called_for if name in (self.options.repairs_off or ())]
        if made := [name for name in called_for if name not in off]:
            self.note("repairs", f"Repairs made: {', '.join(made)}.", "--repairs-off turns any of them off.")
        if off:
            self.note("repairs", f"Repairs turned off: {', '.join(off)}.", "Those faults were not mended.")


def check_rows(rows: float) -> None:
    if rows > limits.MAX_ROWS:
        raise InputError(f"The files hold more than {limits.MAX_ROWS:,} rows. Cut them to one road and period.")


def listed(names: Iterable[object], most: int = 8) -> str:
    shown = [one_line(str(name), 40) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def one_line(text: str, most: int = 200) -> str:
    """A user's text, made fit for a one-line message."""
    return "".join(c if c.isprintable() else " " for c in text[:most]) + ("…" if len(text) > most else "")


def plural(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 'es' if noun.endswith('x') else 's'}"
