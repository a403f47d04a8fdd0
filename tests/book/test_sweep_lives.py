"""Whatever 0.3 or 0.4 answered rightly about a life is right today, and nothing crashes."""

import pytest

from tests.book.lives import sweep
from tests.book.lives.varied import KINDS
from tests.book.releases import ROOT

pytestmark = pytest.mark.released

HALVES = range(sweep.COUNT // 2), range(sweep.COUNT // 2, sweep.COUNT)


@pytest.mark.parametrize("seeds", HALVES, ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_no_answer_has_got_worse(released, kind, seeds):
    releases = [sweep.run(released(version), kind, seeds) for version in sweep.VERSIONS]
    today = sweep.run(ROOT, kind, seeds)
    assert not sweep.faults(today, *releases)
    # If the true values were at fault, nothing would be right, and so nothing could get worse.
    verdicts = [verdict for verdict, _, _ in today.values()]
    assert verdicts.count("right") + verdicts.count("warned") > 0.7 * len(verdicts)
