"""Changes that reverse the conclusions of the two pages about records."""

from tests.reruns import Change

CHANGES = [
    Change(
        "case_study",
        'chosen = "Exponential"; pm = repair',
        says=("By age: nothing beats", r"Best age \(years\): never", "∞ means never recalling"),
        never=("Saving at our age", "from the Weibull fit"),
    ),
    Change(
        "case_study",
        'chosen = "Lognormal"; failure_cost = 2',
        says=("or later, or never", "from the Lognormal fit", "Lognormal expects"),
        never=("from the Weibull fit",),
    ),
    Change(
        "own_records",
        "family = stats.expon",
        says=("Run to failure", "this family can give no other answer"),
        never=("Replace at age .*months", "Saving at our age", "shape:", "Every plausible"),
    ),
    Change(
        "own_records",
        "family = stats.lognorm; failure_cost = 250",
        says=("not a measure of ageing", "or later, or never", "Saving at our age: -"),
    ),
    Change(
        "own_records",
        'file = "time\\n400\\n250\\n180\\n120\\n90"; layout = "times between repairs"',
        says=("Of 5 spells", "Renew at age", "Minimal repair", "Cost rate at our age"),
        never=("Saving", "Replace at"),
    ),
]
