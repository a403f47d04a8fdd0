"""What a problem's check says to a decimal comma, and to the noise of a simulation."""

import numpy as np
import pytest

from relbook._problems import Problem, SimulationProblem


@pytest.mark.parametrize("typed", [(0, 786), ("0,786",), ((0, 786),), (7, 86e-1), (1, 234, 567)])
def test_a_decimal_comma_is_told_to_become_a_point(typed):
    problem = Problem({}, 0.786)
    with pytest.raises(TypeError, match=r"answer .* Write a point .* 0\.786"):
        problem.check(*typed)
    assert problem.check(0.786) and problem.check(answer=0.786)


def test_an_estimate_with_its_error_is_not_taken_for_a_decimal_comma():
    with pytest.raises(TypeError, match="one number; got tuple"):
        Problem({}, 0.786).check((0.786, 0.002))


def test_a_simulations_near_miss_is_put_down_to_noise_and_never_to_digits():
    problem = SimulationProblem({}, 100, {"That is the old rule.": 80}, tolerance=0.025)
    assert problem.check(97.6) and problem.check(102.4)
    assert "within 2.5%. A short run is noisy" in repr(problem.check(104))
    assert repr(problem.check(81)) == "Not yet. That is the old rule."
    for answer in (97, 110, 0, np.nan, np.inf):
        assert not problem.check(answer)
        assert "digits" not in repr(problem.check(answer))
    assert "close" not in repr(problem.check(110))
