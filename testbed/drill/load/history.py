"""Gives the drill's home its past. Run on the site's machine, by `testbed.drill.load.jobs`."""

from datetime import UTC, date, timedelta
from itertools import cycle
from typing import Any

import numpy as np
from django.conf import settings
from django.core.files.base import ContentFile
from django.db import connection, transaction
from django.test import Client

from analytics.details import Details
from analytics.models import LogEdges, LogResult, SlotBlock
from analytics.recounts import recount_now, request_recount
from analytics.uploads import accept_uploads
from carecenter.demo.watch import watch_log
from devices import tokens
from devices.models import Band, BandLog, Receiver, WearPeriod
from motion.activity import BLOCK_SLOTS
from residents.access import Access
from residents.accounts import issue_token, set_roles
from residents.models import Facility, Role, Room, User
from testbed.processes import wait_until
from testbed.records import add_alerts, add_doses, copy_days, midnight
from whereabouts.models import Stay

_STAYS_A_DAY, _RECEIVERS, _PAGES = 48, 12, 4


def add_history(days: int, leavers: int) -> dict[str, Any]:
    """Each resident gets a log a day, with stays, doses and alerts. Gives tokens and ids.

    The files have passed their retention period. Only the leavers' logs keep their edges.
    """
    facility = Facility.objects.get()
    user = User.objects.create_user("administrator", name="Simulated administrator")
    set_roles(user, facility, Role.values)
    dates = [facility.today() - timedelta(days=n) for n in range(days + 1, 1, -1)]
    rooms = [Room.objects.create(facility=facility, name=f"Room {n}") for n in range(_RECEIVERS)]
    periods = list(WearPeriod.objects.select_related("band", "wearer").order_by("band__mac"))
    model = _analysed_day(periods[0].band, dates[-1] + timedelta(days=1))
    for number, period in enumerate(periods):
        band, wearer, random = period.band, period.wearer, np.random.default_rng(number)
        with transaction.atomic():
            _add_logs(band, model, days, with_edges=number >= len(periods) - leavers)
            _add_stays(band, dates, rooms)
            add_doses(wearer, user, dates, random)
            add_alerts(wearer, band, user, dates, random)
            if number:
                copy_days(periods[0].wearer, wearer)
        if not number:
            request_recount([wearer.pk], None, None)
            recount_now(wearer.pk)
    staying = periods[: len(periods) - leavers]
    return {
        "administrator": issue_token(Access(user, facility, frozenset()), "drill"),
        "receivers": [
            tokens.issue_token(Receiver.objects.create(facility=facility, name=r.name, room=r))
            for r in rooms
        ],
        "watches": [tokens.issue_token(period.band) for period in staying],
        "sessions": [_session_of(user) for _ in range(_PAGES)],
        "macs": [period.band.mac for period in staying],
        "period": str(periods[0].pk),
        "leavers": [[str(p.wearer_id), p.wearer.name] for p in periods[len(staying) :]],
    }


def _analysed_day(band: Band, day: date) -> BandLog:
    """By the site's own workers. Every other log is a copy of its results."""
    content = watch_log([(midnight(day, band.facility), 24, 1)], seed=0)
    log = accept_uploads(band, [ContentFile(content, "day.parquet")], Details(), None)[0].log
    wait_until(BandLog.objects.filter(pk=log.pk, status="done").exists, "the first log", 300)
    return log


def _add_logs(band: Band, model: BandLog, days: int, *, with_edges: bool) -> None:
    done = {"facility": band.facility, "band": band, "size_bytes": 1, "status": "done"}
    logs = BandLog.objects.bulk_create(BandLog(sha256=n, **done) for n in range(days))
    copies = BandLog.objects.filter(band=band).exclude(pk=model.pk)
    copies.update(uploaded_at=model.uploaded_at - timedelta(days=1))
    result, edges = (m.objects.filter(log=model).values().get() for m in (LogResult, LogEdges))
    blocks = model.slot_blocks.values("first_slot", "packed", "labels")
    block = max(blocks, key=lambda each: len(each["packed"]))
    rows: dict[Any, list[Any]] = {LogResult: [], LogEdges: [], SlotBlock: []}
    for ago, log in enumerate(logs, 1):
        shift, own = timedelta(days=ago), {"log_id": log.pk, "band_id": band.pk}
        rows[LogResult].append(result | {"log_id": log.pk, "start": result["start"] - shift})
        first_slot = block["first_slot"] - ago * BLOCK_SLOTS
        rows[SlotBlock].append(block | own | {"first_slot": first_slot})
        if with_edges:
            rows[LogEdges].append(edges | own | {e: edges[e] - shift for e in ("first", "last")})
    for table, values in rows.items():
        table.objects.bulk_create(table(**each) for each in values)


def _add_stays(band: Band, dates: list[date], rooms: list[Room]) -> None:
    """In SQL, since there are millions."""
    fields = [Stay._meta.get_field(name) for name in ("band", "room", "start", "end", "rssi")]
    columns = ", ".join(connection.ops.quote_name(field.column) for field in fields)
    table = Stay._meta.db_table
    band_id = fields[0].get_db_prep_value(band.pk, connection)
    with connection.cursor() as cursor:
        if first := Stay.objects.values_list("band", flat=True).first():
            others = columns.partition(", ")[2]
            copy = f"INSERT INTO {table} ({columns}) SELECT %s, {others} FROM {table}"
            original = fields[0].get_db_prep_value(first, connection)
            cursor.execute(f"{copy} WHERE band_id = %s", [band_id, original])
            return
    start = midnight(dates[0], band.facility).astimezone(UTC)
    step = timedelta(days=1) / _STAYS_A_DAY
    Stay.objects.bulk_create(
        Stay(band=band, room=room, start=start + n * step, end=start + (n + 1) * step, rssi=-60)
        for n, room in zip(range(len(dates) * _STAYS_A_DAY), cycle(rooms))
    )


def _session_of(user: User) -> str:
    browser = Client()
    browser.force_login(user)
    return browser.cookies[settings.SESSION_COOKIE_NAME].OutputString([])
