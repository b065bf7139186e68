"""Names for downloaded files that every operating system accepts."""

import unicodedata

from .study_file import SavedStudy

# Bytes of UTF-8 taken from a study's name. File systems allow 255 for a name, and Windows about as many for a path.
LONGEST_STEM = 80


def file_name(saved: SavedStudy, kind: str, extension: str) -> str:
    """Such as "simulated-monday-peak-travel-times.csv", for the kind "Travel times" and the extension "csv"."""
    stem = _words(saved.name).encode()[:LONGEST_STEM].decode(errors="ignore").rstrip("-")
    unsaid = saved.study.simulated and "simulated" not in stem.split("-")
    return "-".join(filter(None, ["simulated" * unsaid, stem, _words(kind)])) + f".{extension}"


def _words(text: str) -> str:
    """Letters of any script, with their accents, and digits. All else becomes a hyphen."""
    text = unicodedata.normalize("NFC", text).lower()
    return "-".join("".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text).split())
