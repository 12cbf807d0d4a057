"""One wearer's record as a FHIR R4 (4.0.1) bundle."""

from exports.fhir._bundle import MEDIA_TYPE, bundle_download

__all__ = ["MEDIA_TYPE", "bundle_download"]
