"""The de-identified research export."""

from exports.research._archive import research_download
from exports.research._study import NothingToExport, Study, drug_keys, study_of

__all__ = ["NothingToExport", "Study", "drug_keys", "research_download", "study_of"]
