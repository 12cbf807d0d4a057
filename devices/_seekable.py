import io


class Seekable(io.RawIOBase):
    """A read-only file of a known `size`. A subclass reads from `_at`, and moves that on."""

    size: int
    _at = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        at = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._at, io.SEEK_END: self.size}[whence]
        if at < 0:
            raise OSError("Cannot seek to before the start of a file.")  # zipfile expects this kind
        self._at = at
        return at
