def run() -> None:
    """Called by carecenter.monitor."""
