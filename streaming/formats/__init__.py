"""What devices post, read into arrays. Nothing here touches the database."""

from streaming.formats._chunks import UNITS, read_chunk
from streaming.formats._message import Message, Refused, decode
from streaming.formats._sensor_logger import read_sensor_logger

__all__ = ["UNITS", "Message", "Refused", "decode", "read_chunk", "read_sensor_logger"]
