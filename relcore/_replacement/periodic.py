"""Replacement at the fixed times T, 2T, ..., whatever has happened in between.

A failure in between brings a new unit in `BlockReplacement` (Barlow and Proschan), and only a
patch in `MinimalRepair` (Barlow and Hunter). Their cost rates differ in the mean number of
failures by T: the renewal function in one, and the cumulative hazard in the other.
"""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from relcore import _arrays, _checks
from relcore._arrays import Array, Result, Seed
from relcore._numerics import search
from relcore._numerics.distribution import Distribution, WithLife
from relcore._numerics.law import check_tail
from relcore._numerics.search import Optimum
from relcore._replacement import simulation
from relcore._replacement.renewal import Renewals
from relcore._simulation import Experiment, Simulation

_SOLVER_ERROR = 1e-9
"""A relative saving below this could be an error in the renewal function, so it counts as none."""
_TAIL_ROUNDING = 1e-11
"""A relative saving below this could be rounding in the far tail, so it counts as none."""
_CLEAR = 1e-9
"""A relative difference above this is more than the error of a tabulated failure rate."""


def _periodic_cost_rate(T: Array, c_p: float, c: float, failures_per_time: Array) -> Array:
    """Return the cost rate of paying c_p every T and c for each failure: (F5) and (F12).

    What is free costs nothing, even if it happens infinitely often.
    """
    with np.errstate(divide="ignore", over="ignore"):
        return (c_p / T if c_p else 0.0) + _arrays.cost_of(c, failures_per_time)


@dataclass(frozen=True)
class BlockReplacement(WithLife):
    """A unit replaced at each failure, and also on a fixed calendar with interval T.

    Parameters
    ----------
    life
        Distribution of a unit's life.
    failure_cost
        The whole cost of a replacement after a failure.
    planned_cost
        The whole cost of a planned replacement.

    Examples
    --------
    >>> import relcore as rc
    >>> from scipy import stats
    >>> lamps = rc.BlockReplacement(stats.gamma(2), failure_cost=10, planned_cost=1)
    >>> best = lamps.optimize()
    >>> round(best.time, 3), round(best.value, 3)
    (0.688, 3.738)
    """

    life: Distribution
    _: KW_ONLY
    failure_cost: float
    planned_cost: float

    def __post_init__(self) -> None:
        """Reject bad arguments now, not at first use."""
        for name in ("failure_cost", "planned_cost"):
            _checks.store(self, **{name: _checks.number(name, getattr(self, name))})
        _ = self._life

    def cost_rate(self, T: ArrayLike) -> Result:
        """Return the long-run cost per unit of time, with a planned replacement every ``T``.

        It is equation (F5) of Foundations, where M is the `renewal_function`, c_f the failure
        cost and c_p the planned cost::

            C(T) = c_p / T + c_f M(T) / T
        """
        T = _checks.times("T", T)
        failures_per_time = Renewals(self._life, T, "T", precise=True).mean_rate(T)  # M(T) / T
        return _arrays.result(
            _periodic_cost_rate(T, self.planned_cost, self.failure_cost, failures_per_time)
        )

    def marginal_cost(self, T: ArrayLike) -> Result:
        """Return the cost per unit of time of putting off the planned replacement at time ``T``.

        With the renewal density m = M', it is::

            η(T) = c_f m(T)

        At a smooth optimum it equals the cost rate, by equation (F10) of Foundations.
        """
        T = _checks.times("T", T)
        m = Renewals(self._life, T, "T", precise=True).density(T)
        return _arrays.result(_arrays.cost_of(self.failure_cost, m))

    def optimize(self) -> Optimum:
        """Return the interval with the least cost rate, as an `Optimum`.

        By (F9) of Foundations, the slope of C has the sign of η - C. The renewal density can dip
        once in every mean life, so the search compares all the minima, and running to failure.
        """
        life, c_f, c_p = self._life, self.failure_cost, self.planned_cost
        early = search.age_grid(life)
        horizon = self._horizon(early)
        renewals = Renewals(life, np.asarray(horizon), "T", precise=True)

        def cost(T: Array) -> Array:
            return _periodic_cost_rate(T, c_p, c_f, renewals.mean_rate(T))

        def slope(T: Array) -> Array:
            return search.relative_sum(c_f * renewals.density(T), -cost(T))

        ten_lives = np.arange(1, 400) * life.mean / 40
        grid = np.unique(np.r_[early, ten_lives, np.geomspace(life.mean, horizon, 200)])
        time = search.minimize(cost, slope, np.r_[grid[grid < horizon], horizon], life.breaks)
        value, limit = cost(np.array([time, np.inf]))
        if value > limit * (1 - _SOLVER_ERROR):
            return Optimum(np.inf, float(limit))
        return Optimum(time, float(value))

    def _horizon(self, T: Array) -> float:
        """Return an interval that the best one does not exceed, given some intervals to try.

        Since M <= F / (1 - F), one of those intervals saves at least a known amount on running to
        failure. Since M(T) >= T / E[L] - 1, no interval saves more than (c_f - c_p) / T. So the
        best one is at most (c_f - c_p) / saving. In any case the search stops after ten long
        lives, when the renewal density has passed its deepest dips.
        """
        life, c_f, c_p = self._life, self.failure_cost, self.planned_cost
        horizon = 10 * max(life.mean, float(life.isf(1e-3)))
        with np.errstate(over="ignore"):
            attained = ((c_p + c_f * life.cdf(T) / life.sf(T).clip(1e-200)) / T).min()
        saving = c_f / life.mean - attained
        if saving > 0:
            horizon = min(horizon, 1.01 * (c_f - c_p) / saving)
        return life.median if c_f <= c_p else max(horizon, life.median)

    def simulate(
        self,
        T: float,
        *,
        cycles: int = 100_000,
        rng: Seed = None,
        progress: bool | None = None,
    ) -> Simulation:
        """Play the policy out, and return a `Simulation` that estimates the cost rate.

        Parameters
        ----------
        T
            The time between planned replacements: one positive number, or ``inf`` for none.
        cycles
            Roughly how many runs to play out. Four times as many halve the standard errors.
        rng
            A seed or a NumPy generator, to make the result repeatable.
        progress
            Whether to report progress. By default, a report starts after a few seconds.
        """
        costs = self.failure_cost, self.planned_cost
        return simulation.block_replacement(self._life, costs, T, Experiment(cycles, rng, progress))


@dataclass(frozen=True)
class MinimalRepair(WithLife):
    """A unit renewed every T, whose failures in between are repaired without making it younger.

    Parameters
    ----------
    life
        Distribution of the time to a new unit's first failure. Its failure rate drives all later
        ones.
    repair_cost
        The cost of a minimal repair.
    planned_cost
        The cost of a renewal.

    Examples
    --------
    >>> import relcore as rc
    >>> from scipy import stats
    >>> life = stats.weibull_min(2, scale=600)
    >>> rc.MinimalRepair(life, repair_cost=300, planned_cost=1200).optimize()
    Optimum(time=1200, value=2)
    """

    life: Distribution
    _: KW_ONLY
    repair_cost: float
    planned_cost: float

    def __post_init__(self) -> None:
        """Reject bad arguments now, not at first use."""
        for name in ("repair_cost", "planned_cost"):
            _checks.store(self, **{name: _checks.number(name, getattr(self, name))})
        _ = self._life

    def cost_rate(self, T: ArrayLike) -> Result:
        """Return the long-run cost per unit of time, with a renewal every ``T``.

        A minimal repair leaves the failure rate as it was, so the mean number of repairs by age T
        is the cumulative hazard Λ(T). With the repair cost c_m and the planned cost c_p, equation
        (F12) of Foundations is::

            C(T) = c_p / T + c_m Λ(T) / T
        """
        T = _checks.times("T", T)
        check_tail(self._life, T)
        c_p, c_m, repairs_per_time = self.planned_cost, self.repair_cost, self._mean_rate(T)
        return _arrays.result(_periodic_cost_rate(T, c_p, c_m, repairs_per_time))

    def _mean_rate(self, T: Array) -> Array:
        """Return Λ(T) / T, whose limits at 0 and at infinity are those of the failure rate."""
        limit = (T == 0) | (np.inf == T)
        with np.errstate(all="ignore"):
            rate = np.array(-self._life.logsf(T) / T)
            if limit.any():
                rate[limit] = self._life.hazard(T[limit])
        return rate

    def marginal_cost(self, T: ArrayLike) -> Result:
        """Return the cost per unit of time of putting off the renewal at the age ``T``.

        With the failure rate r, it is::

            η(T) = c_m r(T)

        At a smooth optimum it equals the cost rate, by equation (F10) of Foundations.
        """
        T = _checks.times("T", T)
        check_tail(self._life, T)
        return _arrays.result(_arrays.cost_of(self.repair_cost, self._life.hazard(T)))

    def optimize(self) -> Optimum:
        """Return the interval with the least cost rate, as an `Optimum`.

        By (F9) of Foundations, the slope of C has the sign of η - C. The search compares every
        minimum with never renewing, which costs c_m r(∞).

        A failure rate that rises and then falls again, as every lognormal one does, can make never
        renewing the cheapest, or even free. That answer is returned, but it rests on ages that no
        records reach. So a warning says so, and names the best local minimum if there is one.
        """
        life, grid = self._life, search.age_grid(self._life)
        if life.upper == np.inf:  # repairs carry the unit far past any one life: go on to overflow
            later = grid[-1] * 2.0 ** np.arange(0.5, 130, 0.5)
            later = later[later < 1e300]
            grid = np.r_[grid, later[np.logical_and.accumulate(life.logsf(later) > -1e200)]]
            # A rate with a cycle gives the cost a dip in each. Look at four ages on each panel.
            detail = life.late_detail()
            ages = np.linspace(detail[:-1], detail[1:], 4, endpoint=False)
            grid = np.union1d(grid, ages[ages < grid[-1]])
        time = search.minimize(self._cost, self._slope, grid, life.breaks)
        value, last, limit = self._cost(np.array([time, grid[-1], np.inf]))
        if last < limit * (1 - _CLEAR) and time == grid[-1]:
            raise ValueError(
                f"The best interval is above {time:.3g}, where the survival of life can no longer "
                "be computed; check that planned_cost and repair_cost are in the same unit."
            )
        if value < limit * (1 - _TAIL_ROUNDING):
            check_tail(life, np.asarray(time), "The best interval")
            return Optimum(time, float(value))
        if limit > 0:  # then "never" rests on the level at which the failure rate ends
            check_tail(life, grid[-1:], "The best interval")
        self._warn_if_rate_falls_again(grid, limit)
        return Optimum(np.inf, float(limit))

    def _cost(self, T: Array) -> Array:
        """Return the cost rate without the checks, since a search may stray into the far tail."""
        return _periodic_cost_rate(T, self.planned_cost, self.repair_cost, self._mean_rate(T))

    def _slope(self, T: Array) -> Array:
        marginal = _arrays.cost_of(self.repair_cost, self._life.hazard(T))
        return search.relative_sum(marginal, -self._cost(T))

    def _warn_if_rate_falls_again(self, grid: Array, limit: float) -> None:
        """Warn if never renewing, at the cost ``limit``, beats a local minimum or hides ageing."""

        def finite_only(T: Array) -> Array:
            return np.where(np.isfinite(T), self._cost(T), np.inf)

        rising, r = grid[self._slope(grid) > _CLEAR], self._life.hazard(grid)
        if rising.size:
            early = grid[grid <= rising[-1]]
            T = search.minimize(finite_only, self._slope, early, self._life.breaks)
            local = f"a local minimum of {self._cost(np.asarray(T)):.4g} at T = {T:.3g}"
        elif limit == 0 < self.repair_cost and r.max() > r[0] * (1 + _CLEAR):
            local = "no local minimum"
        else:
            return
        _checks.warn(
            f"Never renewing, at a cost rate of {limit:.4g}, is best only because the failure rate "
            f"of life falls again at great ages. Before that, the cost rate has {local}. If old "
            "units keep wearing out, use a life whose rate keeps rising, such as a Weibull."
        )

    def simulate(
        self,
        T: float,
        *,
        cycles: int = 100_000,
        rng: Seed = None,
        progress: bool | None = None,
    ) -> Simulation:
        """Play the policy out, and return a `Simulation` that estimates the cost rate.

        Parameters
        ----------
        T
            The time between renewals: one positive number.
        cycles
            Roughly how many repairs and renewals. Four times as many halve the standard errors.
        rng
            A seed or a NumPy generator, to make the result repeatable.
        progress
            Whether to report progress. By default, a report starts after a few seconds.
        """
        costs = self.repair_cost, self.planned_cost
        return simulation.minimal_repair(self._life, costs, T, Experiment(cycles, rng, progress))
