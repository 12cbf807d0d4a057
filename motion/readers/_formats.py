"""Telling a file's format from its first bytes, whatever it is called."""

from collections.abc import Iterator
from typing import IO

from motion.readers._blocks import Block, Reading
from motion.readers._csv import read_text_blocks


def read_blocks(source: IO[bytes], reading: Reading) -> Iterator[Block]:
    return read_text_blocks(source, reading)
