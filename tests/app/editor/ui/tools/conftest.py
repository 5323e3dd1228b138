import pytest

from support.hand import Hand


@pytest.fixture
def hand(session):
    return Hand(session)
