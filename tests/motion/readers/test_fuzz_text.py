import random
import warnings
from datetime import datetime

import numpy as np
import pytest

from motion import LogError, MissingDetail
from tests.motion.readers import test_vendors as vendors
from tests.motion.readers.known import SMALL_CHUNK, read
from tests.motion.readers.test_text import FORMS, TIMES, XYZ, log

SEEDS = {
    **FORMS,
    "clean": log(),
    "Unix time": log(spell=datetime.timestamp),
    "ActiLife": vendors.actilife(
        "", ([vendors.stamp(t, "%m/%d/%Y"), *v] for t, v in zip(TIMES, XYZ, strict=True))
    ),
    "GENEActiv": vendors.geneactiv(
        ([vendors.stamp(t, point=":"), *v, 9, 0, 24.5] for t, v in zip(TIMES, XYZ, strict=True)),
        zone="GMT +00",
    ),
}
JUNK = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'#+,-./0159:;TZe|\x80\xff"),
    *(
        text.encode()
        for text in ["nan", "inf", "1e999", "9" * 30, "\u0663", "²", "\ufeff", "\u2028"]
    ),
    b"",
]


def mutated(content, rng):
    """One change, often near the top, where the form is worked out."""
    content = content.encode() if isinstance(content, str) else content
    place = rng.randrange(len(content) if rng.random() < 0.5 else 150)
    junk = rng.choice(JUNK) if rng.random() < 0.8 else rng.randbytes(rng.randrange(1, 5))
    return content[:place] + junk + content[place + rng.choice([0, 0, 1, 1, 2, 7, 30]) :]


def check(content, **how):
    """A refusal, a warning, or the samples of the untouched rows at their own times."""
    try:
        with warnings.catch_warnings(action="error"):
            signal, read_as = read(content, **how)
    except LogError as refusal:
        assert str(refusal).endswith(".")  # noqa: PT017
        assert not isinstance(refusal, MissingDetail) or refusal.preview.rows  # noqa: PT017
        return
    if read_as.clock.is_known and not read_as.warnings:
        rows = (signal.times_us - TIMES[0].timestamp() * 1e6) / 40_000
        is_own = np.isin(rows, range(len(TIMES)))
        errors_g = np.abs(signal.xyz_g.T[is_own] - XYZ[rows[is_own].astype(int)]).max(axis=1)
        assert (errors_g < 1e-3).sum() >= len(TIMES) - 3


@pytest.mark.parametrize("seed", range(3))
def test_damage_neither_crashes_nor_silently_moves_other_samples(seed):
    rng = random.Random(seed)
    for form in rng.sample(sorted(SEEDS), 20):
        check(mutated(SEEDS[form], rng), chunk=rng.choice([None, SMALL_CHUNK]))
