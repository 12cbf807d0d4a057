"""The whole site on one machine: web server, broker, worker, beat and monitor."""

from carecenter.stack._run import run_site
from carecenter.stack._supervisor import Service

__all__ = ["Service", "run_site"]
