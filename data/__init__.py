"""Files to a study, a study to a reconstruction, and results back out."""

from .analysis.reconstruction import Reconstruction, reconstruct
from .analysis.settings import Settings
from .analysis.what_if.outcome import what_if
from .analysis.what_if.scenario import Scenario
from .bundled import simulated_hour
from .errors import InputError
from .reading import ReadOptions, Upload, preview, read_study
from .study import Study
from .writing.study_file import SavedStudy, open_study, save_study
from .writing.table_files import write_table
from .writing.tables import field_table, score_table, trajectory_table, travel_time_table

__all__ = [
    "InputError",
    "ReadOptions",
    "Reconstruction",
    "SavedStudy",
    "Scenario",
    "Settings",
    "Study",
    "Upload",
    "field_table",
    "open_study",
    "preview",
    "read_study",
    "reconstruct",
    "save_study",
    "score_table",
    "simulated_hour",
    "trajectory_table",
    "travel_time_table",
    "what_if",
    "write_table",
]
