"""Maintenance optimisation models, exact for any life distribution.

A model holds a system and its costs. The decision, an age or an interval, is the argument of its
methods. Every model can `optimize` that decision and `simulate` it.
"""

from relcore import published
from relcore._audit import audit
from relcore._fit import LifeFit, fit_life
from relcore._models.age_replacement import AgeReplacement
from relcore._models.block_replacement import BlockReplacement
from relcore._models.cold_standby import ColdStandby
from relcore._models.discrete_interval_reliability import DiscreteIntervalReliability
from relcore._models.hidden_failure import CycleExpectations, HiddenFailureInspection
from relcore._models.inspected_standby import InspectedStandby
from relcore._models.interval_reliability import IntervalReliability
from relcore._models.renewal import renewal_function
from relcore._numerics.search import Optimum
from relcore._simulation import Estimate, Simulation

__version__ = "0.1.0"

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "ColdStandby",
    "CycleExpectations",
    "DiscreteIntervalReliability",
    "Estimate",
    "HiddenFailureInspection",
    "InspectedStandby",
    "IntervalReliability",
    "LifeFit",
    "Optimum",
    "Simulation",
    "audit",
    "fit_life",
    "published",
    "renewal_function",
]
