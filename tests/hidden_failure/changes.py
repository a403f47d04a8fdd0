"""Changes that a reader might make to the pages' parameters."""

from tests.reruns import Change

CHANGES = [
    Change(
        "badia",
        "N = np.inf",
        says=(
            r"Our N: .* always patch",
            r"relcore +1.073482\ntwenty lines 1.073482",
            r"exact +1.0497\n +simulated 1.0[45]",
        ),
        moves_tables=False,
    ),
    Change(
        "badia",
        "life = stats.weibull_min(2, scale=100)\np_miss = 0.3\nN = 3",
        says=(r"Best N: .* renew at minor failure 1;",),
    ),
    Change(
        "badia",
        "downtime_cost_rate = 0.2\ninspection_cost = 3\nN = np.inf",
        says=("Best N: never test",),
    ),
    Change(
        "badia",
        "life = stats.lognorm(0.5, scale=1)\np_minor = 0\nrenewal_cost = 1\ninspection_time = 0",
        says=(r"Best N: .* always patch",),
    ),
    Change(
        "badia",
        "life = stats.expon(scale=1e7)",
        says=(r"time down 0.01\d+% → 0.01\d+%", r"down for 0.0\d+% of the time"),
    ),
    Change("beyond_renewal", "downtime_cost_rate = 0.1", says=("give up",), never=(r".*\d%.*",)),
    Change("beyond_renewal", "renewal_cost = 60", says=("always patch",)),
    Change("beyond_test_errors", "downtime_cost_rate = 0.22\nN = np.inf", says=("never test",)),
    Change(
        "proof_tests",
        "tests_per_renewal = 2\ntest_hours = 24\nshape = 0.5",
        says=("The true value is 0.71 times",),
    ),
    Change(
        "proof_tests",
        "coverage = 1\nshape = 1\ndowntime_cost_rate = 10\ntest_hours = repair_hours = 0",
        says=("no test pays", "The true value is 1.00 times", "if every test renews: 0.0099"),
    ),
]
