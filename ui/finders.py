from collections.abc import Iterator
from importlib.metadata import distribution
from typing import Any

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

_SCRIPT = "plotly.min.js"


class PlotlyFinder(BaseFinder):
    """Serves plotly.js out of the Plotly package, and none of the files beside it."""

    def __init__(self) -> None:
        folder = distribution("plotly").locate_file("plotly/package_data")
        self.storages = {"plotly": FileSystemStorage(location=str(folder))}

    def check(self, **kwargs: Any) -> list[Any]:
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        if path != _SCRIPT:
            return []
        found = self.storages["plotly"].path(_SCRIPT)
        return [found] if find_all else found

    def list(self, ignore_patterns: Any) -> Iterator[tuple[str, FileSystemStorage]]:
        yield _SCRIPT, self.storages["plotly"]
