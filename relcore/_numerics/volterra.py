"""Solve a system of renewal equations, with one unknown function Z_i for each state i:

    Z_i(t) = z_i(t) + sum over j of the integral from 0 to t of Z_j(t - u) K_ij(du).

The kernel K_ij(du) is the chance of going from state i to state j after a delay of u. The forcing
z_i(t) is what counts if no transition has come by t. These are Volterra equations of the second
kind: Z at t depends only on Z before t, so it can be built from left to right, a panel at a time.

The method is collocation. On the new panel each Z_i is a Chebyshev series with unknown terms.
Requiring the equations to hold at the panel's nodes gives a small linear system for them. If the
series fits, the panel is accepted and the next may be wider. If not, a narrower one is tried. So
repairs of minutes and horizons of decades can be solved together.

A break of Z at t causes another at t + d, for each delay d at which the kernel has an atom or a
break. Panels must end at these breaks, and much of this file is about finding them cheaply.

References
----------
H. Brunner, *Collocation Methods for Volterra Integral and Related Functional Differential
Equations*, Cambridge University Press, 2004.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from relcore._arrays import TINY, Array
from relcore._numerics import quadrature
from relcore._numerics.law import Law, integrate
from relcore._numerics.quadrature import Integrands, Piecewise, gauss, misfit, nodes, vandermonde
from relcore._numerics.search import BESIDE, SAME, Curve, Index

SIZE = 14
"""The number of nodes on a panel, and so of terms in its series."""
MAX_STEPS = 12_000
"""A bound on the panels tried. Reaching it can take most of a minute."""
MAX_CYCLES = 1e8
"""Past this many mean cycles rounding builds up, so callers continue with an asymptote."""
NEGLIGIBLE = 1e-9
"""A chance below this counts as 0. It is a thousandth of the accuracy promised for curves."""
_POINTS, _TO_SERIES = quadrature.basis(SIZE)
_INTEGRATE = chebyshev.chebint(np.eye(SIZE), lbnd=-1)
"""Each column is the series of one polynomial's integral from -1."""

# The kernel.
_FEW_DELAYS, _TALL = 4, 5
"""So few delays can all be treated as sharp. Of more, those where density * delay is over 5 are."""
_EARLY_MASS, _LATE_MASS = 1e-13, 1e-20
"""Less probability than this is dropped from a kernel. Late on it bears on rare events."""
_MANY_PANELS, _KERNEL_TOLERANCE = 40, 1e-12
"""A kernel with more panels is simplified, to within this share of its probability."""
_MOST_CANCELLATION = 1e4
"""Terms up to this many times the size of their sum leave twelve digits in it."""

# The steps.
_SHORTEST_HORIZON, _NARROWEST = 1e-30, 1e-12
"""The least horizon, in mean cycles; and the relative width at which a panel can shrink no more."""
_NEAR_MISS = 0.2
"""A panel with under five times the allowed error is probably just too wide, and holds no break."""
_MOST_GENERATIONS, _MOST_BREAKS, _MOST_PATIENCE = 3, 100_000, 8
"""Bounds on `_SolutionBreaks`. A later generation is too smooth to matter, or too many to list."""
_REVIEW_STEPS, _REVIEW_CYCLES, _EARLY_STEPS = 400, 10, 2000
"""How often, and after how many cycles, to forecast the work; early forecasts are too gloomy."""
_AFTER_JUMP = 1 + 1e-14
"""A time multiplied by this is past any jump that it was meant to fall on."""


@dataclass(frozen=True)
class Kernel:
    """Where a semi-Markov process goes next, and after how long.

    ``densities(u)`` has a row for each (from, to) pair in ``links``. ``atoms`` are (from, to,
    delay, probability). ``leak`` is each state's chance of going nowhere, which the caller
    computes directly because it may be tiny. ``cycle`` is the mean time between renewals.
    """

    densities: Integrands
    links: Sequence[tuple[int, int]]
    laws: Sequence[Law]
    leak: Sequence[float]
    cycle: float
    atoms: Sequence[tuple[int, int, float, float]] = ()

    @cached_property
    def delays(self) -> Array:
        """The delays at which the kernel has an atom, a break or a narrow peak."""
        of_laws = (np.r_[law.breaks, law.narrow_peaks] for law in self.laws)
        delays = np.concatenate([[delay for _, _, delay, _ in self.atoms], *of_laws])
        return np.unique(delays[(delays > 0) & (delays < np.inf)])

    @cached_property
    def _heights(self) -> Array:
        """The greater density beside each delay, times the delay to make it free of units."""
        beside = np.outer([1 - BESIDE, 1 + BESIDE], self.delays)
        return np.asarray((np.sum(self.densities(beside), axis=0) * beside).max(axis=0))

    @cached_property
    def sharp_delays(self) -> Array:
        """The delays that hold an atom or a tall peak, or all of them if they are few.

        With an atom at d, Z(t) contains a copy of Z(t - d), with every detail. A short bump in that
        copy could fall between the nodes of a wide panel, where the error estimate would miss it.
        So before each step, `_limit_by_past` looks at the stretch that will be copied.
        """
        if len(self.delays) <= _FEW_DELAYS:
            return self.delays
        atoms = [delay for _, _, delay, probability in self.atoms if probability > 0]
        return self.delays[(self._heights > _TALL) | np.isin(self.delays, atoms)]

    @cached_property
    def mild_delays(self) -> Array:
        """The other delays, such as the many modest jumps of a histogram's density.

        These pass on an integral of the past and not a copy, so each break that they cause is
        smoother than the one that caused it.
        """
        others = ~np.isin(self.delays, self.sharp_delays)
        return self.delays[others & (self._heights > 0)] if others.any() else np.empty(0)

    @cached_property
    def jumps(self) -> Array | None:
        """Each density's jump at 0 and at each delay, if all are constant in between."""
        edges, starts = self.edges, np.r_[0.0, self.delays]
        if not edges[-1] <= starts[-1]:
            return None
        u = edges[:-1, None] + np.diff(edges)[:, None] * gauss(4)[0]
        samples = np.array(self.densities(u))
        levels = np.array(self.densities(starts + np.diff(starts, append=2 * starts[-1]) / 2))
        expected = levels[:, np.searchsorted(starts, u, side="right") - 1]
        misplaced = (np.abs(samples - expected).mean(axis=-1) @ np.diff(edges)).sum()
        flat = misplaced < _KERNEL_TOLERANCE and not levels[:, -1].any()
        return np.diff(levels, prepend=0.0) if flat else None

    @cached_property
    def mass(self) -> quadrature.Integrals:
        """The integrals of the densities."""
        return integrate(self.densities, *self.laws, extra=self.delays)

    @cached_property
    def edges(self) -> Array:
        """The edges of panels on which the densities are smooth, over the delays that matter."""
        edges = self.mass.edges
        begun = self.mass.upto(edges).sum(axis=0) > _EARLY_MASS
        ended = self.mass.beyond(edges).sum(axis=0) < _LATE_MASS
        keep = edges[max(int(begun.argmax()) - 1, 0) : ended.argmax() + 1]
        edges = np.union1d(0.0, keep)
        while len(edges) > _MANY_PANELS:  # join pairs of panels that one series fits
            left, right = edges[:-2], edges[2:]
            series = np.array(self.densities(nodes(left, right, SIZE))) @ _TO_SERIES
            mass = self.mass.upto(edges)
            areas = series @ _INTEGRATE.sum(axis=0) * (right - left) / 2
            error = misfit(series) * (right - left)
            error += np.abs(areas - (mass[:, 2:] - mass[:, :-2]))
            alike = (error < _KERNEL_TOLERANCE * mass[:, 2:] + _LATE_MASS).all(axis=0)
            alike &= ~np.isin(edges[1:-1], self.delays)
            alike &= alike.cumsum() % 2 == 1  # never two neighbours at once
            if alike.sum() <= 2:  # not worth another round
                break
            edges = np.delete(edges, np.flatnonzero(alike) + 1)
        return edges


class _SolutionBreaks:
    """The breaks of a solution, at which its panels should end.

    Generation 0 holds the breaks of the kernel and the forcing. Each later generation also holds
    those of the one before plus any mild delay, so it is far larger, and its new breaks are
    smoother. A later generation is used only once a panel has failed for want of it, and is given
    up after a streak of accepted panels. The more often it is needed, the longer the streak.
    """

    def __init__(self, breaks: Array, mild_delays: Array) -> None:
        self._generations = [np.union1d(breaks[breaks > 0], np.inf)]
        self._delays, self._current, self._streak, self._patience = mild_delays, 0, 0, 2

    def after(self, start: float, later: int = 0) -> float:
        """Return the next break, of the current generation or of one that many ``later``."""
        breaks = self._generations[self._current + later]
        return float(breaks[np.searchsorted(breaks, start * (1 + SAME), side="right")])

    def refine(self, start: float, end: float) -> bool:
        """Move to a generation with a break inside a panel that has failed; say if there is one."""
        for later in range(1, _MOST_GENERATIONS + 1 - self._current):
            if self._current + later == len(self._generations):
                last = self._generations[-1]
                if not 0 < len(last) * len(self._delays) < _MOST_BREAKS:
                    break
                self._generations.append(np.union1d(last, np.add.outer(last, self._delays)))
            if self.after(start, later) < end * (1 - SAME):
                self._current += later
                self._streak, self._patience = 0, min(2 * self._patience, _MOST_PATIENCE)
                return True
        return False

    def relax(self) -> None:
        """Note an accepted panel, and after a streak of them go back one generation."""
        self._streak += 1
        if self._current and self._streak >= self._patience:
            self._current, self._streak = self._current - 1, 0


@np.errstate(all="ignore")
def solve(
    kernel: Kernel,
    forcing: Integrands,
    t: Array,
    name: str,
    *,
    breaks: ArrayLike = (),
    tolerance: float = 1e-8,
    relative: bool = False,
) -> Piecewise:
    """Return every Z_i from 0 to the largest finite t, or until everything has leaked away.

    ``breaks`` are further times at which the forcing is not smooth. With ``relative``, the
    tolerance is relative wherever Z exceeds `NEGLIGIBLE`. ``name`` is the argument to blame if
    the work would be too great. The default ``tolerance`` is a hundredth of the accuracy promised,
    since the errors of many panels add up.
    """
    wanted = float(t[t < np.inf].max(initial=_SHORTEST_HORIZON * kernel.cycle))
    horizon = min(wanted * (1 + BESIDE), MAX_CYCLES * kernel.cycle)
    ahead = _SolutionBreaks(np.append(kernel.delays, breaks), kernel.mild_delays)
    edges = np.zeros(MAX_STEPS + 1)
    series = np.zeros((len(kernel.leak), MAX_STEPS, SIZE))
    at_nodes = vandermonde(_POINTS, SIZE).T
    in_laws = max(law.doubt for law in kernel.laws)
    count, step = 0, min(kernel.cycle / 8, horizon)
    for tried in range(1, MAX_STEPS + 1):
        # Choose the next panel, and solve on it.
        start = float(edges[count])
        known = Piecewise(edges[: count + 1], series[:, :count])
        end = min(start + step, ahead.after(start), horizon)
        # The past has errors of its own, so it need be smooth only to ten times the tolerance.
        for delay in kernel.sharp_delays[kernel.sharp_delays <= start]:
            end = _limit_by_past(known, end, float(delay), 10 * tolerance)
        edges[count + 1], series[:, count] = end, 0.0
        trial = Piecewise(edges[: count + 2], series[:, : count + 1])
        series[:, count] = _Collocation(kernel, forcing, trial).solve()
        values = series[:, count] @ at_nodes

        # Compare its error with what is allowed. That includes what rounding must cause: that
        # in the laws, that of the times, and that of the many renewals in a wide panel.
        width = end - start
        allowed = tolerance * np.abs(values).min() if relative else tolerance
        allowed += in_laws
        allowed += quadrature.ROUNDING_NOISE * np.ptp(values, axis=1).max() * end / width
        allowed += quadrature.ROUNDING_NOISE * np.abs(values).max() * width / kernel.cycle
        room = float((allowed + TINY) / (misfit(series[:, count]).max() + TINY))
        vanished = values.max() < NEGLIGIBLE

        # Accept it and widen the step, or try again. On a smooth stretch the error goes as the
        # width to the power SIZE - 2. A failure suggests a break, where it falls far more slowly.
        # As in solvers of ODEs, the new width is a little under that predicted, and within limits.
        if room >= 1 or width < _NARROWEST * end or (relative and vanished):
            count += 1
            if end >= horizon * (1 - SAME) or (any(kernel.leak) and vanished):
                return Piecewise(edges[: count + 1].copy(), series[:, :count].copy())
            grown = width * float(np.clip(0.8 * room ** (1 / (SIZE - 2)), 1.0, 4.0))
            step = max(grown * end / max(start, end / 2), step if end < start + step else 0.0)
            ahead.relax()
        elif room > _NEAR_MISS or not ahead.refine(start, end):
            step = width * float(np.clip(0.8 * room ** (1 / 4), 1 / 16, 0.6))

        # Give up early if the steps would run out anyway.
        review = tried % _REVIEW_STEPS == 0 and start > _REVIEW_CYCLES * kernel.cycle
        too_many = (1 + _EARLY_STEPS / tried) * MAX_STEPS
        if review and _steps_left(known, horizon, tolerance) > too_many:
            break
    raise ValueError(
        f"{name} is too far ahead: these durations are so regular that the curve is still jagged "
        f"at {edges[count]:.3g}. Keep {name} below that, or use a long-run measure."
    )


def survival(kernel: Kernel, stay: Curve, start: Array, mean: float, t: Array) -> Array:
    """Return the chance that a process begun in the states ``start`` has not leaked away by t.

    ``stay`` is the survival function of one step, for all states or with a row for each. ``mean``
    is the mean time until the leak.
    """
    solution = solve(kernel, lambda u: np.broadcast_to(stay(u), (len(start), len(u))), t, "t")

    def alive(u: Array) -> Array:
        return np.tensordot(start, read(solution, u), 1)

    values, end = alive(t), solution.edges[-1]
    if (t[t < np.inf] > end).any():  # anything left here leaks so slowly that it is exponential
        points, weights = gauss(SIZE)
        widths = np.diff(solution.edges)
        rest = mean - widths @ alive(solution.edges[:-1, None] + widths[:, None] * points) @ weights
        last = float(alive(end))
        rate = last / rest if last > NEGLIGIBLE and rest > 0 else 1 / end
        with np.errstate(all="ignore"):
            values = values * np.exp(-rate * np.maximum(t - end, 0.0))
    return np.where(t < np.inf, values, 0.0)


def read(solution: Piecewise, t: Array) -> Array:
    """Evaluate a solution, taking the value after a jump that falls on t within rounding."""
    with np.errstate(over="ignore"):
        return solution(t * _AFTER_JUMP)


def _steps_left(known: Piecewise, horizon: float, tolerance: float) -> float:
    """Estimate the steps until the horizon or the end of the ripples, whichever comes first.

    The ripples are what is left of Z after a polynomial trend is removed. Comparing them in the
    second and the last quarter of the time so far shows how fast they fade. They are sampled at
    multiples of the golden ratio, which cannot keep step with any period.
    """
    now, phases = known.edges[-1], np.arange(1000) * 0.618034 % 1
    trend = np.linalg.qr(vandermonde(2 * phases - 1, 5))[0]
    values = known(now * (np.array([[0.25], [0.75]]) + phases / 4))
    before, after = (values - values @ trend @ trend.T).std(axis=-1).max(axis=0)
    fading = np.log(max(before / (after + TINY), 1 + NEGLIGIBLE))  # in half the time so far
    halves = min(2 * (horizon / now - 1), np.log(max(after / tolerance, 1.0)) / fading)
    return float(halves * (known.edges > now / 2).sum())


def _limit_by_past(known: Piecewise, end: float, delay: float, tolerance: float) -> float:
    """Shorten the next panel until the stretch of the past that ``delay`` copies into it is smooth.

    That stretch is smooth if one series fits it, in the middle of each panel that it covers.
    """
    start = known.edges[-1]
    inset = SAME * start
    while True:
        a, b = start - delay, min(end - delay, start)
        first, last = np.searchsorted(known.edges, [a + inset, b - inset])
        inside = known.edges[first:last]
        if not inside.size:
            return end
        probes = (np.r_[a, inside] + np.r_[inside, b]) / 2
        values = known(np.r_[nodes(a + inset, b - inset, SIZE), probes])
        fit = values[:, :SIZE] @ _TO_SERIES
        guess = fit @ vandermonde(2 * (probes - a) / (b - a) - 1, SIZE).T
        if np.abs(guess - values[:, SIZE:]).max() <= tolerance:
            return end
        end = float(inside[len(inside) // 2] + delay)


class _Collocation:
    """The renewal equations at the nodes t of the newest panel, which ``trial`` holds as zero.

    For each state i they are held in the form

        weight * Z_i(t) + matrix @ (the newest panel's series) = known.

    An integral over the kernel goes into ``known`` where it draws on earlier panels, and into
    ``matrix`` where it draws on the newest. ``weight`` is 1 in exact arithmetic. It is summed from
    the chance of leaking and the chances of all delays, by the same quadrature as the integrals. A
    constant then solves the equations exactly, and errors of quadrature do not grow with time.
    """

    def __init__(self, kernel: Kernel, forcing: Integrands, trial: Piecewise) -> None:
        self.kernel, self.trial = kernel, trial
        self.states, self.newest = len(kernel.leak), len(trial.edges) - 2
        self.start, self.end = start, end = trial.edges[-2:]
        # The end nodes move just inside the panel, to see its own side of a jump.
        self.t = start + (end - start) * (_POINTS + 1) / 2
        inset = min(2 * SAME * end, (end - start) / 4)
        self.t[0], self.t[-1] = start + (inset if start else 0.0), end - inset
        # The longest delay looks back as far as the oldest panel that matters.
        self.first_edge = int(np.searchsorted(trial.edges, start - kernel.edges[-1]))
        self.oldest = max(self.first_edge - 1, 0)
        self.matrix = np.zeros((self.states, SIZE, self.states, SIZE))
        self.weight = np.repeat(np.array(kernel.leak)[:, None], SIZE, axis=1)
        self.known = np.array(forcing(self.t), dtype=float)

    def _polynomials(self, panel: Index, times: Array, size: int = SIZE) -> Array:
        """Return the Chebyshev polynomials of each panel at its row of ``times``."""
        left, right = self.trial.edges[panel, None], self.trial.edges[panel + 1, None]
        return vandermonde(2 * (times - left) / (right - left) - 1, size)

    def _add(self, i: int, j: int, node: Index, panel: Index, moments: Array) -> None:
        """Add pieces of the integral of Z_j against K_ij, each for one node and from one panel.

        A row of ``moments`` holds that piece's integral for each of the panel's polynomials. The
        first polynomial is 1, so the first moment is the piece's probability.
        """
        past = (moments * self.trial.coefficients[j, panel]).sum(axis=1)
        self.known[i] += np.bincount(node, past, SIZE)
        self.weight[i] += np.bincount(node, moments[:, 0], SIZE)
        new = panel == self.newest
        self.matrix[i, :, j] -= (node[new] == np.arange(SIZE)[:, None]) @ moments[new]

    def add_densities(self) -> None:
        """Integrate by Gauss rules, on pieces within one panel of the kernel and one of Z."""
        kernel, t, edges = self.kernel, self.t, self.trial.edges
        cuts = np.c_[np.tile(kernel.edges, (SIZE, 1)), t[:, None] - edges[self.first_edge : -1]]
        cuts = np.sort(np.clip(cuts, 0, np.minimum(t, kernel.edges[-1])[:, None]), axis=1)
        node, piece = np.nonzero(np.diff(cuts, axis=1))
        low, length = cuts[node, piece], cuts[node, piece + 1] - cuts[node, piece]
        points, weights = gauss(8 if kernel.mild_delays.size else 12)  # many delays: short pieces
        u = low[:, None] + length[:, None] * points
        panel = self.trial.panel(t[node] - low - length / 2)
        masses = np.array(kernel.densities(u)) * (length[:, None] * weights)
        moments = masses.transpose(1, 0, 2) @ self._polynomials(panel, t[node, None] - u)
        for row, (i, j) in enumerate(kernel.links):
            self._add(i, j, node, panel, moments[:, row])

    def add_stepped_densities(self, jumps: Array) -> None:
        """Integrate against densities that are constant between their ``jumps``.

        A jump of size c at delay d contributes c times the integral of Z up to t - d. That is the
        sum of whole earlier panels, and a part of the panel that holds t - d.
        """
        trial, edges, oldest = self.trial, self.trial.edges, self.oldest
        times = np.maximum(self.t[:, None] - np.r_[0.0, self.kernel.delays], edges[oldest]).ravel()
        node, panel = np.repeat(np.arange(SIZE), jumps.shape[1]), trial.panel(times)
        halves = np.diff(edges[oldest:]) / 2
        part = self._polynomials(panel, times[:, None], SIZE + 1)[:, 0] @ _INTEGRATE
        part *= halves[panel - oldest, None]
        areas = trial.coefficients[:, oldest:] @ _INTEGRATE.sum(axis=0) * halves
        earlier = (areas.cumsum(axis=1) - areas)[:, panel - oldest].reshape(self.states, SIZE, -1)
        elapsed = (edges[panel] - edges[oldest]).reshape(SIZE, -1)
        for sizes, (i, j) in zip(jumps, self.kernel.links, strict=True):
            if sizes.any():
                self._add(i, j, node, panel, np.tile(sizes, SIZE)[:, None] * part)
                self.known[i] += earlier[j] @ sizes
                self.weight[i] += elapsed @ sizes

    def add_longer_delays(self) -> None:
        """Add to the weight the densities' chance of a delay longer than t."""
        kernel = self.kernel
        if self.start < kernel.edges[-1]:
            for (i, _), chance in zip(kernel.links, kernel.mass.beyond(self.t), strict=True):
                self.weight[i] += chance

    def add_atoms(self) -> None:
        """Add each atom's probability times Z(t - delay), or only to the weight if t is sooner."""
        for i, j, delay, probability in self.kernel.atoms:
            self.weight[i] += probability * (self.t < delay)
            if probability and self.end > delay:
                node = np.flatnonzero(self.t >= delay)
                panel = self.trial.panel(self.t[node] - delay)
                moments = probability * self._polynomials(panel, self.t[node, None] - delay)[:, 0]
                self._add(i, j, node, panel, moments)

    def solve(self) -> Array:
        """Add each term, and return the newest panel's series, with a row for each state."""
        # A density in steps has a quicker form, but its terms cancel if they are tall and narrow.
        jumps, history = self.kernel.jumps, self.end - self.trial.edges[self.oldest]
        if jumps is not None and np.abs(jumps).sum() * history < _MOST_CANCELLATION:
            self.add_stepped_densities(jumps)
        else:
            self.add_densities()
        self.add_longer_delays()
        self.add_atoms()
        at_nodes = self._polynomials(np.full(SIZE, self.newest), self.t[:, None])[:, 0]
        for i in range(self.states):
            self.matrix[i, :, i] += self.weight[i][:, None] * at_nodes
        series = np.linalg.solve(self.matrix.reshape(self.states * SIZE, -1), self.known.ravel())
        return np.asarray(series.reshape(self.states, SIZE), float)
