"""Changes that a reader might make to the pages' parameters."""

from tests.reruns import Change

CHANGES = [
    # A mission no longer than the service, for which PM saves money but no missions.
    Change(
        "mine",
        "duration = 1\nrepair_cost = 10\nstorm_rate = 1 / 10\np = 0.1",
        says=(r"\ANever do PM: R = 0\.9048", "Upper bound: +none", "Unsafe time costs 4 a day"),
        never=(r"Best policy: PM",),
    ),
    Change(
        "mine",
        "life = stats.weibull_min(4, scale=200)\nrepair = stats.expon(scale=2)\npm_age = 130\n"
        "duration = 50\nstorm_rate = 1 / 200\npm_cost = 0.5\nrepair_steps = 2",
        says=(r"(?s)Twenty lines\. (PM at .*?)\n.*The library\.  \1\n",),
    ),
    # No ageing, in days or in the cost.
    Change(
        "mine",
        "life = stats.expon(scale=20)\nquick_pm = 2\npm_age = np.inf\np = 0.4\nrepair_steps = 5",
        says=(r"Twenty lines\. Never do PM", "Never do PM: C", "histories, with no PM"),
        never=(r"PM at [\d.]+ days: C",),
    ),
    # A generator that nearly always gets through.
    Change(
        "mine",
        "life = stats.gamma(2, scale=1000)\nrepair = 0.01\nduration = 0.05\nquick_pm = 0.005\n"
        "pm_age = 1300\nstorm_rate = 1 / 2000",
        says=(r"With no PM: R = 1 - 3\.00e-05", r"Availability: 1 - \d", "too rare to trust"),
        never=(r"By \(3\): +R = 1\.0", r"(?:days|PM): R = 1\.0", r" 1\.000 "),
        moves_tables=False,
    ),
    # A risk that rises and then falls, so that Theorems 1 and 2 do not apply.
    Change(
        "mine",
        "life = stats.lognorm(0.6, scale=15)",
        says=(r"\APM at \d", "Theorem 1 does not apply", "Upper bound: +none"),
        never=(r"Twenty lines\.",),
        moves_tables=False,
    ),
]
