"""Nothing that was released may disappear, and nothing is released unnoticed.

released.txt has a line for each exported Go name, JSON field, C declaration, flag, and Python and
R argument and result field. Lines are only ever added.
"""

from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def released():
    return set((HERE / "released.txt").read_text().splitlines())


def test_nothing_released_has_gone(offered, released):
    assert released <= offered, "\n".join(["Users rely on these:", *sorted(released - offered)])


def test_everything_offered_is_listed(offered, released):
    new = sorted(offered - released)
    assert not new, "\n".join(["If these are meant for good, add them to released.txt:", *new])
