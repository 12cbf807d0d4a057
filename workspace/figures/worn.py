"""A wearer's hours, with those that a clinician has confirmed as worn."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from analytics.series import Series
from motion.comparison import Days
from residents.models import Wearer

# Every zone's hours begin on a quarter of an hour.
_STEP = timedelta(minutes=15)


def hours_of_wear(wearer: Wearer, series: Series) -> Days:
    zone = wearer.facility.zone
    rows = {ordinal: row for row, ordinal in enumerate(series.ordinals.tolist())}
    known = np.zeros((len(rows), 24), dtype=bool)
    for start, end in wearer.worn_confirmations.values_list("start", "end"):
        for step in range(-((start - end) // _STEP)):
            moment = (start + step * _STEP).astimezone(zone)
            if (row := rows.get(moment.toordinal())) is not None:
                known[row, moment.hour] = True
    return replace(series.days, known_worn=known)
