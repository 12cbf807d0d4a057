"""Delivers a batch, and tells the log what went wrong."""

from rockbox._batch import Batch
from rockbox._clock import Clock
from rockbox._notices import warn
from rockbox._set_aside import SetAside
from rockbox._site import Connection, NotDelivered, Site


class Courier:
    """For one thread."""

    def __init__(self, site: Site, clock: Clock, set_aside: SetAside) -> None:
        self._connection = Connection(site, clock)
        self._clock = clock
        self._set_aside = set_aside
        self.fault = ""  # why the last batch was not delivered
        self.pause_s = 0.0  # for how long the site then asked to be left alone

    def deliver(self, batch: Batch) -> bool:
        try:
            rejected = self._connection.post(batch)
        except NotDelivered as error:
            self.fault, self.pause_s = str(error), error.pause_s
            return False
        self.fault, self.pause_s = "", 0
        if rejected:
            reasons = [(batch.packets[index], why) for index, why in rejected.items()]
            self._set_aside.add(reasons, self._clock.boot_time())
            message = "The site rejected %d of a batch's packets (%.200r). See %s."
            warn(message, len(reasons), reasons[0][1], self._set_aside.path)
        return True

    def is_site_up(self) -> bool:
        """Asked with an empty batch, whose answer also tells the time."""
        return self.deliver(Batch.new(self._clock.boot, []))

    def close(self) -> None:
        self._connection.close()
