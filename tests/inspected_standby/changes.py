"""Changes that a reader might make to the pages' parameters."""

from tests.reruns import Change

NO_AGEING = "life = stats.expon(scale=5)"
SHORT_LIFE = "life = stats.uniform(0.1, 0.7)\nfailure_cost = 6\nrepair_cost = 0.25"
# Under both of these, Policy 1 is best at T = 0.
IDLE = "life = stats.weibull_min(0.9, scale=4)\noutage_cost = 0.5"
HEAVY_TAIL = "life = stats.lomax(4, scale=12)\noutage_cost = 0.5"

CHANGES = [
    Change(
        "hamdaoui",
        "outage_cost = 9",
        says=("Policy 2 is cheaper", "Policy 2 has the lower minimum"),
        never=("Policy 1 is cheaper", "Policy 1 has the lower"),
    ),
    Change(
        "hamdaoui",
        NO_AGEING,
        says=("Policy 1: never swap", "same least cost", "Neither policy has a best age"),
        never=("at the optimum", "cost rate is least at"),
    ),
    Change("hamdaoui", SHORT_LIFE),
    Change(
        "hamdaoui",
        "mean_repair = 0.25",
        says=(r"Policy 1: .* A = 99\.9\d+%",),
        never=(r".*100\.0*%.*",),
    ),
    Change("hamdaoui", HEAVY_TAIL, says=("Policy 1: T = 0.000.*no drill ever runs",)),
    Change("beyond_marginal_cost", NO_AGEING, says=("Never swap",)),
    Change("beyond_marginal_cost", SHORT_LIFE, never=("Just beyond age 5",)),
    Change("beyond_waiting", NO_AGEING, says=("Exponential +never",)),
    Change("beyond_waiting", IDLE, says=("Exponential +0.00",)),
    Change("beyond_warm", NO_AGEING, says=("best never to swap", "no best age")),
    Change("beyond_warm", IDLE, says=("no best age",)),
]
