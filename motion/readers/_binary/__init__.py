"""The files that research loggers write: stamped frames of a second or a few of samples each."""
