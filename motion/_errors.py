class LogError(ValueError):
    """A band log that cannot be read. The message names the cause, and the line if it has one."""

    def __init__(self, cause: str, *, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"Line {line}: {cause}")
        self.line = line


class MissingDetail(LogError):
    """The log is sound but does not say `detail`: "start", "rate" or "units"."""

    def __init__(self, cause: str, *, detail: str) -> None:
        super().__init__(cause)
        self.detail = detail
