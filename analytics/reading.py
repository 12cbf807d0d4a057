"""Running the analysis over a stored file, while the log's claim is kept alive."""

from functools import partial

from analytics import jobs
from devices.models import BandLog
from motion import Analysis, ReadOptions, analyse_log
from motion.falls import Detector


def analyse_file(log: BandLog, options: ReadOptions, detector: Detector) -> Analysis:
    with jobs.kept_alive(log), log.file.open("rb") as file:
        progress = partial(jobs.report_progress, log)
        return analyse_log(file, options, detector=detector, progress=progress)
