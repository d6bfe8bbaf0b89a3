import pytest
from shaking import Shaker


@pytest.mark.slow
def test_random_actions_leave_the_app_truthful(app):
    """benchmarks/shake.py is the long form of this."""
    shaker = Shaker(app, seed=1)
    for _ in range(3):
        for _ in range(30):
            shaker.act()
        shaker.check()
    assert app.press("1.50").settle().energy() == 2.348155326
