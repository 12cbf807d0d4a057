from dataclasses import dataclass
from datetime import date
from uuid import UUID

from analytics.series import Series, series_for
from residents.models import Facility, Wearer
from workspace.figures.numbers import finished


@dataclass(frozen=True)
class Cohort:
    """The people and dates of a chart across residents."""

    facility: Facility
    residents: list[Wearer]
    # The reference group, which no filter narrows.
    staff: list[Wearer]
    first: date
    last: date

    @property
    def everyone(self) -> list[Wearer]:
        return [*self.residents, *self.staff]

    def series(self, *, hourly: bool = False) -> dict[UUID, Series]:
        found, today = (
            series_for(self.everyone, self.first, self.last, hourly=hourly),
            self.facility.today(),
        )
        return {pk: finished(series, today) for pk, series in found.items()}
