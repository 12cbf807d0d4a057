"""Reading a file by its format, whatever it is called. A format's code is imported when met."""

from collections.abc import Iterator
from typing import IO

from motion.readers._blocks import Block, Reading
from motion.readers._packing import Packing
from motion.readers._signatures import format_of
from motion.readers._streams import Peeked


def read_blocks(source: IO[bytes], reading: Reading) -> Iterator[Block]:
    """`source` need not seek, and may give fewer bytes than were asked for."""
    return _read(source, reading, Packing(_read))


def _read(source: IO[bytes], reading: Reading, packing: Packing) -> Iterator[Block]:
    peeked = Peeked(source)
    match name := format_of(peeked.head):
        case "text":
            from motion.readers._text.delimited import read_text_blocks

            yield from read_text_blocks(peeked.stream, reading)
        case "cwa":
            from motion.readers._binary.axivity import read_cwa

            yield from read_cwa(peeked.stream, reading)
        case "geneactiv":
            from motion.readers._binary.geneactiv import read_bin

            yield from read_bin(peeked.stream, reading)
        case "json" | "jsonl":
            from motion.readers._tables.json_log import read_json

            yield from read_json(peeked, reading, packing, by_line=name == "jsonl")
        case _:
            with peeked.as_file() as file:
                yield from _read_file(name, file, reading, packing.inside(file))


def _read_file(name: str, file: IO[bytes], reading: Reading, packing: Packing) -> Iterator[Block]:
    """The formats that have to seek."""
    match name:
        case "parquet":
            from motion.readers._tables.parquet import read_parquet

            return read_parquet(file, reading, packing)
        case "xls":
            from motion.readers._tables.workbook import read_workbook

            return read_workbook(file, reading, packing)
        case "zip":
            from motion.readers._containers.archives import read_zip

            return read_zip(file, reading, packing)
        case "tar":
            from motion.readers._containers.archives import read_tar

            return read_tar(file, reading, packing)
        case _:
            from motion.readers._containers.compressed import read_compressed

            return read_compressed(name, file, reading, packing)
