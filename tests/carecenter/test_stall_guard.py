import pytest

from carecenter.stack.stall_guard import Look, is_stalled


@pytest.mark.parametrize(
    ("look", "verdict"),
    [
        (lambda n: Look(7, False, False, 0.02 * n), False),  # idle
        (lambda n: Look(7, True, True, 0.02 * n), False),  # in one long analysis
        (lambda n: Look(n, False, True, 2 * n), False),  # racing through short tasks
        (lambda n: Look(7, False, n != 3, 0), False),  # others keep up with the queue
        (lambda n: Look(7, False, True, 0), True),  # deaf
        (lambda n: Look(7, False, False, 2 * n), True),  # spinning
    ],
)
def test_only_a_worker_that_takes_nothing_for_a_while_is_stalled(look, verdict):
    looks = [*map(look, range(6))]
    assert (is_stalled(looks[:5]), is_stalled(looks)) == (False, verdict)
