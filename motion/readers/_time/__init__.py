"""From a log's stamps to samples in the order of a true clock."""
