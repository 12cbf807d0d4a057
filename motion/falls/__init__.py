"""Fall detectors, each behind the `Detector` interface and chosen by name."""

from motion.falls._four_phase import FourPhaseDetector, FourPhaseThresholds
from motion.falls._interface import SAME_FALL_S, Detector, Fall
from motion.falls._registry import DEFAULT_DETECTOR, DETECTOR_NAMES, get_detector
from motion.falls._trace import Trace, trace_around

__all__ = [
    "DEFAULT_DETECTOR",
    "DETECTOR_NAMES",
    "SAME_FALL_S",
    "Detector",
    "Fall",
    "FourPhaseDetector",
    "FourPhaseThresholds",
    "Trace",
    "get_detector",
    "trace_around",
]
