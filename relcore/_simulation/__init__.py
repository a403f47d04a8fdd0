"""Each system played out as its paper describes it in words.

Nothing here evaluates a formula of `relcore._models`: lives, services and test results are
drawn, what happens is counted, and long-run measures are ratios of the counts.
"""

from relcore._simulation.hidden import hidden_failure
from relcore._simulation.missions import discrete_interval_reliability, interval_reliability
from relcore._simulation.replacement import age_replacement, block_replacement
from relcore._simulation.result import Estimate, Simulation
from relcore._simulation.standby import cold_standby, inspected_standby

__all__ = [
    "Estimate",
    "Simulation",
    "age_replacement",
    "block_replacement",
    "cold_standby",
    "discrete_interval_reliability",
    "hidden_failure",
    "inspected_standby",
    "interval_reliability",
]
