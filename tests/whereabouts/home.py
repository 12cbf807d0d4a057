"""A simulated ward with three rooms, in which time is counted in seconds from `start_s`."""

import uuid
from datetime import UTC, datetime

from devices.models import Receiver
from residents.models import Room
from whereabouts import chores
from whereabouts.lookup import place_of
from whereabouts.models import Presence, Stay
from whereabouts.tracking import Sighting, take_in

NOON_S = int(datetime(2026, 3, 2, 12, tzinfo=UTC).timestamp())


class Home:
    def __init__(self, ward, start_s=NOON_S):
        self.ward, self.start_s = ward, start_s
        self.facility_ids = [ward.facility.pk]
        self.rooms = {name: ward.add(Room, name=name) for name in ("Bedroom", "Hall", "Lounge")}
        # A tie goes by id on the site and by name in a file, so both have the same order here.
        ids = sorted(uuid.uuid4() for _ in self.rooms)
        self.receivers = {
            name: ward.add(Receiver, id=pk, name=name, room=room)
            for pk, (name, room) in zip(ids, self.rooms.items(), strict=True)
        }

    def at(self, second):
        return datetime.fromtimestamp(self.start_s + second, UTC)

    def sightings(self, room, seconds, by=None, band=None):
        """The room's own receiver hears the band 20 dB louder than the others."""
        return [
            Sighting(
                (band or self.ward.band).pk,
                self.receivers[name].pk,
                self.start_s + second + 0.5,
                -55 if name == room else -75,
            )
            for second in seconds
            for name in by or self.receivers
        ]

    def take(self, sightings, second):
        take_in(sightings, self.start_s + second, self.facility_ids)

    def live(self, room, start, stop, **options):
        for second in range(start, stop):
            self.take(self.sightings(room, [second], **options), second + 1)

    def settle(self, second):
        chores.run(self.at(second) + chores.SETTLED * 1.1)

    def stay(self, room, start, end, band=None):
        band, receiver = band or self.ward.band, self.receivers[room]
        place = {"room": self.rooms[room], "rssi": -55}
        Stay.objects.create(band=band, start=self.at(start), end=self.at(end), **place)
        latest = {"receiver": receiver, "heard_at": self.at(end), **place}
        Presence.objects.update_or_create(band=band, defaults=latest)

    def stays(self):
        return [
            (
                stay.room.name,
                *(moment.timestamp() - self.start_s for moment in (stay.start, stay.end)),
            )
            for stay in Stay.objects.order_by("start")
        ]

    def place(self, second):
        """The room's name, with the second in which it was last heard if it was out of reach."""
        if (place := place_of(self.ward.band.pk, self.at(second))) is None:
            return None
        name = Room.objects.get(pk=place.room_id).name
        return (name, place.heard_at.timestamp() - self.start_s) if place.heard_at else name
