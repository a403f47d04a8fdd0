"""The points of the probability plot, against estimates worked by hand."""

import numpy as np
import pytest

import relcore as rc
from tests.fit.files import LOG, read
from tests.fit.test_kinds import HOSES


def survival(**records):
    return np.exp(-rc.fit_life(**records).plotting_positions()[1])


def test_exact_ages():
    assert survival(time=[7, 3, 5]) == pytest.approx([3 / 4, 2 / 4, 1 / 4])
    late = survival(time=[4, 7, 9], failed=[1, 0, 1], entry=[0, 2, 5])
    assert late == pytest.approx([2 / 3, 1 / 3])


def test_inspections():
    hoses = HOSES | {"count": 1000 * np.array(HOSES["count"])}
    assert survival(**hoses) == pytest.approx([38 / 40, 33 / 40, 27 / 40], abs=1e-4)
    # Batches opened once: the estimate is the share found sound, as long as that falls with age.
    count = 10**4 * np.array([2, 6, 11, 18, 14, 9])
    batches = {"time": [2, 4, 6] * 2, "failed": [1, 1, 1, 0, 0, 0], "last_working": [0] * 6}
    assert survival(**batches, count=count) == pytest.approx([18 / 20, 14 / 20, 9 / 20], abs=1e-4)


def test_failures_per_machine():
    fit = rc.fit_life(**read(LOG, "repair log").lives)
    ages, hazard = fit.plotting_positions(minimal_repair=True)
    assert list(ages) == [400, 500, 700, 750, 900]
    assert hazard == pytest.approx([0.5, 1, 1.5, 2, 3])


def test_the_fit_stands_in_before_the_first_entry_and_ties_share_their_machine():
    records = read("time,failed,entry,count / 4,1,2,1 / 7,1,2,2 / 10,0,2,1", "repair log")
    _, hazard = rc.fit_life(**records.lives, shape=2).plotting_positions(minimal_repair=True)
    assert hazard == pytest.approx(np.array([1, 3]) + 2**2 * 3 / (10**2 - 2**2))
