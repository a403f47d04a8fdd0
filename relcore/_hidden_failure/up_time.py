"""The up time X of a cycle of `HiddenFailureInspection`, for one N.

It ends at the first hidden failure or the N-th minor one, whichever comes first. With Λ the
cumulative hazard, p the chance that a failure is minor, and L_N the age at the N-th failure::

    P(L_N > t) = P(Poisson(Λ(t)) < N)                                   (E1)
    P(X > t)   = exp(-(1 - p) Λ(t)) P(Poisson(p Λ(t)) < N)              (E2)

The integral of (E2) is E[X], and its sum over t = T, 2T, ... is S, by (E3). Cycles that end with a
renewal contribute p^N P(L_N > t) to it. The rest comes from those that end with a hidden failure,
and its sum is S_h, by (E4).
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from relcore import _checks
from relcore._arrays import HUGE, Array
from relcore._hidden_failure.system import UNKNOWN_TAIL
from relcore._numerics import inspection_sums
from relcore._numerics.law import Law
from relcore._numerics.quadrature import Integrals

NEGLIGIBLE = 1e-19
"""The tail of E[X] is dropped where t P(X > t) falls to this share of its peak: below rounding."""
FADED = 1e-10
"""If the life's survival function underflows sooner, the tail must be down to this share."""


class Divergent(ValueError):
    """A mean over the cycle is infinite, or too large to compute."""


def hidden_share(p: float, failures: float) -> float:
    """Return 1 - p^failures, the chance that one of so many failures is hidden."""
    return float(failures > 0) if p == 0 else float(-np.expm1(failures * np.log(p)))


class UpTime:
    """The time for which a cycle works, and the mean cost of its patches meanwhile."""

    def __init__(self, life: Law, p: float, n: float, patch_cost: float) -> None:
        self.life, self.p, self.n, self.patch_cost = life, p, n, patch_cost
        self.p_renewal, self.p_hidden = float(p**n), hidden_share(p, n)  # Theorem 1(a)
        integrals = Integrals(lambda t: self._survival(self._H(t)), self._span(), life.breaks)
        self._edges = integrals.edges
        # E[X], and the part of it from cycles that end with a hidden failure, E[X] - p^N E[L_N].
        self.mean, self.mean_before_hidden = map(float, integrals.total)
        self._check_tail()

    def inspections(self, T: Array) -> Array:
        """Return S and S_h."""
        return self._sums(lambda _, t: self._survival(self._H(t)), T)

    def inspections_and_slopes(self, T: Array) -> Array:
        """Return S and S_h, and then their derivatives in T.

        The derivative of P(X > kT) is -k times the density of X at kT. That density is the failure
        rate times the chance that the unit is working and that a failure would end its cycle.
        """
        p, n = self.p, self.n

        def terms(k: Array, t: Array) -> Array:
            H = self._H(t)
            working, before_hidden = self._survival(H)
            hides = ends = (1 - p) * working
            if n < np.inf:  # a minor failure ends it too, after exactly N - 1 others
                ends = hides + p * np.exp(special.xlogy(n - 1, p * H) - H - special.gammaln(n))
            chances = np.array([ends, hides])
            densities = np.where(chances > 0, chances * self.life.hazard(t), 0.0)
            return np.array([working, before_hidden, *(-k * densities)])

        return self._sums(terms, T)

    def _H(self, t: Array) -> Array:
        """Return the cumulative hazard, Λ(t)."""
        return np.minimum(-self.life.logsf(t), HUGE)

    def _survival(self, H: Array) -> Array:
        """Return P(X > t) where Λ(t) = H, and the part of it that ends with a hidden failure."""
        working = before_hidden = np.exp(-(1 - self.p) * H)
        if self.n < np.inf:
            working = working * special.gammaincc(self.n, self.p * H)
            before_hidden = np.maximum(working - self.p_renewal * special.gammaincc(self.n, H), 0.0)
        return np.array([working, before_hidden])

    def _sums(self, terms: Callable[[Array, Array], Array], T: Array) -> Array:
        """Sum each row of ``terms(k, kT)`` over k = 1, 2, ..., for each T."""

        def sums(T: Array) -> Array:
            rule = inspection_sums.sum_rule(T, self._edges, np.floor(self._edges[-1] / T))
            return np.array([rule.sum(row) for row in terms(rule.k, rule.k * T[rule.owner])])

        return inspection_sums.in_chunks(sums, inspection_sums.replace_zero(T, self.life))

    def _check_tail(self) -> None:
        """Warn of an E[X] that depends on an inexact tail of the life, or refuse it."""
        middles = (self._edges[:-1] + self._edges[1:]) / 2
        if (error := self.life.tail_error(middles)).any():
            H = self._H(middles)
            shift, _ = self._survival(H) - self._survival(np.minimum(H + error, HUGE))
            _checks.judge(shift @ np.diff(self._edges) / self.mean, UNKNOWN_TAIL)

    def _span(self) -> Array:
        """Return the life's edges, doubled onwards or cut short to end where X's tail does."""
        edges, unbounded = self.life.edges, self.life.upper == np.inf
        with np.errstate(over="ignore"):
            if unbounded:  # patches carry the unit past the end of any one life
                edges = np.r_[edges, edges[-1] * 2.0 ** np.arange(1, 1000)]
                edges = edges[edges < HUGE]
            working, _ = self._survival(self._H(edges))
            weight = edges * working  # roughly what the panel at each edge adds to E[X]
        last = np.flatnonzero(weight > NEGLIGIBLE * weight.max())[-1] + 1
        # The tail must fade by itself, not because floating point or the distribution gives out.
        fading = last < len(edges) and (
            self.life.logsf(edges[last]) > -np.inf or weight[last - 1] < FADED * weight.max()
        )
        if unbounded and not fading:
            raise Divergent(
                "With this life and p_minor the mean up time is infinite, or too large to "
                "compute; fix a smaller N, or use a lighter tail."
            )
        return edges[: last + 1]

    @property
    def ageless(self) -> bool:
        """Whether the failure rate is constant, up to rounding, at every age a cycle can reach."""
        ages = self._edges[1:]
        rates = -self.life.logsf(ages) / ages
        return bool(rates.max() <= (1 + 1e-12) * rates.min())

    def grid(self) -> Array:
        """Return the intervals that a search must look at.

        Below a hundredth of X's median the cost curve is smooth, and a few points on a logarithmic
        scale will do. Above that it can follow the shape of X, so each panel adds two points.
        """
        edges = self._edges
        ages = np.linspace(edges[:-1], edges[1:], 8, endpoint=False).T.ravel()
        working, _ = self._survival(self._H(ages))
        quartiles = np.interp([0.25, 0.5, 0.75], 1 - working, ages)
        median = quartiles[1]
        decades = np.r_[-30:-6:4, -6:-2:0.5, np.linspace(-2, np.log10(edges[-1] / median), 40)]
        points = np.union1d(median * 10**decades, ages[ages > 1e-2 * median][::4])
        return inspection_sums.interval_grid(points, quartiles, self.life)
