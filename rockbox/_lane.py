import threading
import time
from collections.abc import Callable

# Far longer than the time-outs of one step add up to.
_STUCK_S = 120


class Lane(threading.Thread):
    """Calls `step` over and over, resting for as many seconds as it returns, or until woken."""

    def __init__(self, name: str, step: Callable[[], float]) -> None:
        super().__init__(name=name, daemon=True)
        self._step = step
        self._woken = threading.Event()
        self._is_ending = False
        self._stepped_s = time.monotonic()

    def run(self) -> None:
        while not self._is_ending:
            rest_s = self._step()
            self._stepped_s = time.monotonic()
            if self._woken.wait(min(rest_s, _STUCK_S / 4)):
                self._woken.clear()

    def wake(self) -> None:
        self._woken.set()

    def end(self) -> None:
        self._is_ending = True
        self.wake()

    def is_working(self) -> bool:
        is_fresh = time.monotonic() - self._stepped_s < _STUCK_S
        return self._is_ending or (self.is_alive() and is_fresh)
