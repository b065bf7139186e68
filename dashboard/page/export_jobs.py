"""The tables that can be downloaded. A worker process makes them, so this module loads nothing of the page."""

from collections.abc import Callable

import pandas as pd

from ...data.analysis.congestion import find_congestion
from ...data.analysis.reconstruction import Reconstruction, reconstruct
from ...data.writing.congestion_tables import bottleneck_table
from ...data.writing.study_file import SavedStudy
from ...data.writing.table_files import table_bytes


def table_file(saved: SavedStudy, make: Callable[[Reconstruction], pd.DataFrame], format: str) -> bytes:
    return table_bytes(make(reconstruct(saved.study, saved.settings)), format)


def bottlenecks_at(reference_speed: float | None, reconstruction: Reconstruction) -> pd.DataFrame:
    return bottleneck_table(find_congestion(reconstruction, reference_speed))
