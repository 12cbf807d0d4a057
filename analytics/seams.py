"""Falls across the edge of two logs of a band.

The facility's lock is what makes two logs that are analysed at the same time see each other.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import NamedTuple

from analytics.detectors import BandDetector
from analytics.falls import revise_falls
from analytics.models import LogEdges, LogResult
from devices.models import BandLog
from motion import Analysis
from motion._signals import US_PER_S, from_unix_us
from motion.falls import FOLLOW_S, Finding, rejoin
from residents.database import Lock, computed_before_locking

_REACH = timedelta(seconds=FOLLOW_S)


class _Revision(NamedTuple):
    """The falls near the ends of a neighbouring log, as they are to be."""

    row: LogEdges
    findings: list[Finding]
    detector: BandDetector


@contextmanager
def joining_neighbours(
    log: BandLog, analysis: Analysis, detector: BandDetector, lock: Lock
) -> Iterator[list[Finding]]:
    """A transaction that stores the log's edges. Gives its falls as they are with its neighbours.

    Those logs' own falls are revised as it ends.
    """
    row = None
    if edges := analysis.edges:
        first, last = from_unix_us(edges.first_us), from_unix_us(edges.last_us)
        row = LogEdges(log=log, band=log.band, first=first, last=last, packed=edges.pack())

    def plan() -> tuple[list[Finding], list[_Revision]]:
        findings = analysis.findings
        if row and edges:
            others = [other.unpacked for other in _neighbours(row)]
            findings = rejoin(findings, edges, others, detector)
        return list(findings), _revisions(log, row)

    with computed_before_locking(plan, lambda: _surroundings(log, row), lock) as (own, revisions):
        LogEdges.objects.filter(log=log).delete()
        if row:
            row.save(force_insert=True)
        yield own
        _revise(revisions)


@contextmanager
def leaving_neighbours(log: BandLog, lock: Lock) -> Iterator[None]:
    """A transaction that removes the log's edges, and revises the falls judged with them."""
    with computed_before_locking(
        lambda: _revisions(log, None), lambda: _surroundings(log, None), lock
    ) as revisions:
        LogEdges.objects.filter(log=log).delete()
        yield
        _revise(revisions)


def _old_and_new(log: BandLog, new: LogEdges | None) -> list[LogEdges]:
    return [*LogEdges.objects.filter(log=log), *filter(None, [new])]


def _neighbours(row: LogEdges) -> list[LogEdges]:
    # A log that is waiting to move to another band is left to its own next analysis.
    others = LogEdges.objects.filter(band=row.band_id, log__band=row.band_id).exclude(pk=row.pk)
    return list(others.filter(last__gte=row.first - _REACH, first__lte=row.last + _REACH))


def _surroundings(log: BandLog, new: LogEdges | None) -> object:
    """All the stored signal that the falls of a log and of its neighbours depend on."""
    near = {other for row in _old_and_new(log, new) for other in _neighbours(row)}
    beyond = {other for row in near for other in _neighbours(row)}
    return {row.pk: bytes(row.packed) for row in near | beyond}


def _revisions(log: BandLog, new: LogEdges | None) -> list[_Revision]:
    """Of the logs that this one extends, or did, once `new` is in place of its old edges."""
    affected = {
        other
        for row in _old_and_new(log, new)
        for other in _neighbours(row)
        if other.unpacked.is_extended_by(row.unpacked)
    }
    revisions = []
    for row in affected:
        others = [other for other in _neighbours(row) if other.pk != log.pk]
        others += [new] if new and new.band_id == row.band_id else []
        # As it was analysed, even if the band has since been registered as worn elsewhere.
        placements = LogResult.objects.filter(log=row.log_id).values_list("placement", flat=True)
        detector = BandDetector(row.band, placements.first() or "")
        findings = row.unpacked.examine([other.unpacked for other in others], detector)
        revisions.append(_Revision(row, findings, detector))
    return revisions


def _revise(revisions: list[_Revision]) -> None:
    for row, findings, detector in revisions:
        edges, falls = row.unpacked, row.log.falls.all()
        earlier = [f for f in falls if edges.decides(edges.first_us + round(f.offset_s * US_PER_S))]
        revise_falls(row.log, earlier, findings, detector)
