"""Changes that a reader might make to the pages' parameters."""

from tests.reruns import Change

NO_AGEING, INSTANT_PM = "life = stats.expon()", "pm = 0"
SLOW_WEAR = "life = stats.weibull_min(3, scale=12)"

CHANGES = [
    Change(
        "bieth",
        f"{NO_AGEING}\nservice_scale = 0.1",
        says=("Never recall: A = 0.6667", r"c_d = 100\. Never recall"),
        never=("Each does worse", "best recall age"),
    ),
    Change(
        "bieth",
        f"{INSTANT_PM}\npm_cost = 0\nservice_shape = 4",
        says=("as early as possible: A = 1.0000", "as early as possible: C = 0.000"),
        never=("best recall age",),
    ),
    Change(
        "bieth",
        f"{SLOW_WEAR}\nrepair_cost = 100\ntrial_age = 3\nfamily = stats.lognorm",
        says=("with recall at 3 months",),
        never=("is later",),
    ),
    Change(
        "bieth",
        "life = stats.uniform(2, 1)\nrepair = 1\npm = 0.1\nfamily = stats.gamma",
        says=("No recall: never down",),
        never=("Long outage", "Too few outages to trust"),
    ),
    # A realistic pump, which is down for 4 minutes a year with recall, and 21 without.
    Change(
        "bieth",
        "life = stats.weibull_min(2.42, scale=19.5)\nrepair = stats.expon(scale=0.7)\npm = 0.1\n"
        "trial_age = 6\nservice_scale = 0.05",
        says=(
            r"months: A = 1 - 7\.6\de-06\nWith no recall: A = 1 - 3\.9\de-05",
            "Too few outages to trust",
            r"down-time curve starts at 0\.05",
        ),
        never=(r"A = 1\.0000",),
    ),
    Change("beyond_recall", NO_AGEING, says=("recall never, A = 0.6667",)),
    Change("beyond_recall", INSTANT_PM, says=("recall as early as possible, A = 1.0000",)),
    Change("beyond_recall_cost", NO_AGEING, says=("Most available: no recall", "Cheapest: no")),
    Change(
        "beyond_recall_cost",
        f"{INSTANT_PM}\nlife = stats.lognorm(0.5)\npm_cost = 0",
        says=("Most available: recall as early as possible",),
    ),
    Change("beyond_window", NO_AGEING, says=("spare back, recall never",), never=(r"r\(T1\)",)),
    Change("beyond_window", INSTANT_PM, says=("spare back, recall at once",)),
    Change(
        "beyond_window", "life = stats.gamma(2, scale=5)\npm = 0.3", says=("away, recall never",)
    ),
]
