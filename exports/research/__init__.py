"""The de-identified research export, and the archive of raw signal."""

from exports.research._archive import research_download, signal_download
from exports.research._signal import recordings_of
from exports.research._study import NothingToExport, Study, drug_keys, study_of

__all__ = [
    "NothingToExport",
    "Study",
    "drug_keys",
    "recordings_of",
    "research_download",
    "signal_download",
    "study_of",
]
