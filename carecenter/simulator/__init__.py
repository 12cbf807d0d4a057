"""Simulated bands in simulated rooms, whose receivers post to a site's real API."""

from carecenter.simulator._building import Building, Spot
from carecenter.simulator._posting import Simulator

__all__ = ["Building", "Simulator", "Spot"]
