"""Zip and tar archives, and the formats that are a zip archive underneath."""

import tarfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO

from motion._errors import LogError
from motion.readers._blocks import Block, Reading
from motion.readers._containers.choice import read_members
from motion.readers._containers.compressed import CUT_OFF, Damage, salvaged
from motion.readers._containers.members import Member
from motion.readers._containers.zips import Entry, listed_entries, unzipped, walked_entries
from motion.readers._packing import Packing, check_file_count
from motion.readers._signatures import NoLog
from motion.readers._streams import Guarded, pieces_of, size_of, stream_of

_WORKBOOKS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DOCUMENTS = {"word/document.xml": "a Word document", "ppt/presentation.xml": "a presentation"}


def read_zip(file: IO[bytes], reading: Reading, packing: Packing) -> Iterator[Block]:
    listed = listed_entries(file)
    entries = walked_entries(file, packing) if listed is None else listed
    names = {entry.name for entry in entries}
    packing.check(sum(entry.size for entry in entries))
    if documents := sorted(names & set(_DOCUMENTS)):
        raise NoLog(_DOCUMENTS[documents[0]])
    if "Index/Document.iwa" in names:
        raise LogError("This is an Apple Numbers or Pages document. Export the log as CSV.")
    if names & _WORKBOOKS or any(name.startswith("xl/worksheets/") for name in names):
        from motion.readers._tables.workbook import read_workbook

        yield from read_workbook(file, reading, packing)
        return
    members = [
        Member(e.name, e.size, partial(_open_entry, file, e, packing), e.checksum) for e in entries
    ]
    yield from _read_archive("zip", members, reading, packing, is_whole=listed is not None)


def read_tar(file: IO[bytes], reading: Reading, packing: Packing) -> Iterator[Block]:
    members: list[Member] = []
    end = 0
    for count, info in enumerate(_tar_entries(file), start=1):
        check_file_count(count)
        end = info.offset_data + info.size
        if info.isfile() and not info.issparse():
            opener = partial(_open_part, file, info.offset_data, info.size)
            members.append(Member(info.name, info.size, opener))
    is_whole = 0 < end < size_of(file) and _ends_archive(file, end)
    return _read_archive("tar", members, reading, packing, is_whole=is_whole)


def _tar_entries(file: IO[bytes]) -> Iterator[tarfile.TarInfo]:
    with suppress(tarfile.TarError, ValueError, OverflowError, RecursionError, IndexError):
        yield from tarfile.TarFile(fileobj=Guarded(file))  # type: ignore[arg-type]


def _ends_archive(file: IO[bytes], end: int) -> bool:
    """Zeros fill the last file's block, and then one more at least."""
    rest = b"".join(pieces_of(file, end, -end % tarfile.BLOCKSIZE + tarfile.BLOCKSIZE))
    return len(rest) >= tarfile.BLOCKSIZE and not any(rest)


def _read_archive(
    kind: str, members: list[Member], reading: Reading, packing: Packing, *, is_whole: bool
) -> Iterator[Block]:
    cut_off = f"The {kind} archive is cut off or damaged"
    try:
        if actigraph := _actigraph_members(members, reading):
            from motion.readers._binary.actigraph import read_gt3x

            yield from read_gt3x(lambda name: actigraph[name].open(reading), actigraph, reading)
        else:
            yield from read_members(members, reading, packing, whole=f"{kind} archive")
            reading.format += f" in {kind}"
    except LogError as error:
        if not is_whole:
            error.args = (f"{cut_off}. {error}",)
        raise
    if not is_whole and not any(CUT_OFF in warning for warning in reading.warnings):
        reading.warnings.append(f"{cut_off}, so files at its end may be missing.")


def _actigraph_members(members: list[Member], reading: Reading) -> dict[str, Member]:
    """Of a .gt3x file, also one that was unpacked into a folder and packed again."""
    logs = [m for m in members if m.path.name in ("log.bin", "activity.bin")]
    folders = {log.path.parent for log in logs}
    found = {m.path.name: m for m in members if m.path.parent in folders}
    if len(folders) != 1:
        return {}
    if "info.txt" in found:
        return found
    # info.txt comes last, so a cut-off file has lost it. Each record of the log begins with 0x1E.
    return found if logs[0].open(Reading(reading.options)).read(1) == b"\x1e" else {}


def _open_entry(file: IO[bytes], entry: Entry, packing: Packing, reading: Reading) -> IO[bytes]:
    return stream_of(packing.metered(salvaged(unzipped(file, entry), "The zip archive", reading)))


def _open_part(file: IO[bytes], start: int, size: int, reading: Reading) -> IO[bytes]:
    def pieces() -> Iterator[bytes]:
        yield from pieces_of(file, start, size)
        if start + size > size_of(file):
            raise Damage(CUT_OFF)

    return stream_of(salvaged(pieces(), "The tar archive", reading))
