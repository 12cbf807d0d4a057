import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

RESTART = """
import time
from carecenter.stack import supervisor
supervisor._RESTART_AFTER_S = 0
service, pids = supervisor.Service("short-lived", lambda: 3), set()
while len(pids) < 3:
    service.keep_running()
    pids |= {service.pid} - {None}
    time.sleep(0.01)
"""


def test_a_service_is_started_again_though_the_log_cannot_be_written():
    with Path("/dev/full").open("w") as full:
        assert subprocess.call([sys.executable, "-c", RESTART], stderr=full, cwd=ROOT) == 0
