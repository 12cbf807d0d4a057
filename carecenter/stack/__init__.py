"""The whole site on one machine: web server, broker, worker and beat, under one process."""

from carecenter.stack._run import run_site

__all__ = ["run_site"]
