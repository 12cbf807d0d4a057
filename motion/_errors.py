from dataclasses import dataclass


@dataclass(frozen=True)
class Preview:
    """The first rows of a table, as text. `names` are empty where it has no header."""

    names: list[str]
    rows: list[list[str]]


class LogError(ValueError):
    """A band log that cannot be read. The message names the cause, and the line if it has one."""

    preview: Preview | None = None

    def __init__(self, cause: str, *, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"Line {line}: {cause}")
        self.line = line


class MissingDetail(LogError):
    """The log does not say `detail`: "start", "rate", "units", "date_order" or "columns".

    For units, `gravity_reading` is what 1 g seems to read in the log, if it shows that.
    """

    def __init__(
        self,
        cause: str,
        *,
        detail: str,
        line: int | None = None,
        gravity_reading: float | None = None,
    ) -> None:
        super().__init__(cause, line=line)
        self.detail, self.gravity_reading = detail, gravity_reading
