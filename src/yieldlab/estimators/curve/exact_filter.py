"""Exact maximum likelihood of one or two CIR factors when every yield is noisy, by quadrature."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import check_panel, observed, whole_number
from yieldlab.estimators.curve.grid_likelihood import GridLikelihood
from yieldlab.estimators.curve.one_yield import unpriced
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.search import Maximum, climb, distinct, highest_first, maxima_from, notes_on
from yieldlab.estimators.degeneracy import degeneracy_warning, keeps_degenerate
from yieldlab.estimators.inference.covariance import KINDS
from yieldlab.estimators.result import Mode, Result
from yieldlab.filters.quadrature import supported
from yieldlab.measurement.registry import measurement_for
from yieldlab.models.base import Model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.support.progress import report

# The grid of the first climbs, and those of the last. Each is checked against one that is half as fine again.
_ROUGH = 4
_GRIDS = (6, 9, 14)
_MOST_NODES = 64
_SETTLED = 0.01  # log points between two grids
# So many starts are climbed, from quasi-likelihood maxima this close to the highest.
_CLIMBS = 3
_RIVAL = 100.0
# A start's 2κθ/σ² is raised to the first of these that costs fewer log points than that, and so is a slow κ.
_REVIVED_SHAPES = (0.1, 0.02, 4e-3, 8e-4, 1e-4)
_AFFORDABLE = 20.0
_SLOW = 1e-3
_REVIVED_SPEED = 0.02
_NOTHING = 2e-6  # as a factor or a noise


class _SettledGrid(NamedTuple):
    best: Maximum
    climbed: GridLikelihood
    finer: GridLikelihood
    change: float  # of the log-likelihood between the two


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    noise: str = "maturity",
    noise_process: str = "white",
    errors: str = "robust",
    nodes: int | None = None,
    degenerate: str = "set_aside",
) -> Result:
    """`nodes` holds the grid at one size. By default it is refined until the log-likelihood settles."""
    measurement = measurement_for(panel, noise, noise_process)
    cir = supported(model, measurement)
    if errors not in KINDS:
        raise unknown("kind of standard errors", errors, KINDS)
    grids = _GRIDS if nodes is None else (whole_number("nodes", nodes, _ROUGH),)
    if grids[0] > _MOST_NODES:
        raise InputError(f"nodes can be at most {_MOST_NODES}, which is far more than a likelihood needs.")
    keep = keeps_degenerate(degenerate)
    held, notes = unpriced(cir, panel, fixed or {})
    quasi = QuasiLikelihood(cir, panel, measurement, fixed={**(fixed or {}), **held})
    parameters = quasi.parameters
    warnings = check_panel(cir, panel, len(parameters.free_names))
    if [parameters.fixed.get(name or "") for name in quasi.measurement.columns].count(0.0) > cir.factors:
        raise InputError(f"No more yields can be free of noise than {cir.name} has factors. Fix fewer at zero.")

    rough = GridLikelihood(cir, panel, parameters, _ROUGH)
    with np.errstate(all="ignore"):
        maxima = _climbs(rough, _starts(quasi, rough, start, keep))
        if keep:
            maxima = highest_first(maxima)
        best, climbed, finer, change = _settle(rough, maxima[0], grids)
        scores = climbed(best.point).scores
        information = None if errors == "outer_product" else climbed.information(best.point, scores)
        estimates = parameters.likelihood_estimates(best.point, errors, scores, information)
    found = finer.filter.run(cir, quasi.measurement, panel, estimates.values)
    if not abs(change) < _SETTLED:
        text = (
            f"The grid has not converged: with {finer.filter.nodes} nodes for {climbed.filter.nodes}, the "
            f"log-likelihood moves by {change:.2g}. Fit again with nodes={finer.filter.nodes} or more."
        )
        warnings.append(Doubt("coarse_grid", text))
    if best.degenerate:
        warnings.append(degeneracy_warning(cir, estimates.values, panel, found.mean, keep))
    warnings += _spike(quasi.measurement.spreads(estimates.values), found.mean, panel)
    others = maxima[1:]
    return Result(
        cir,
        "exact_filter",
        panel,
        estimates,
        nobs=observed(panel)[0],
        converged=best.converged,
        loglik=found.loglik,
        errors=errors,
        modes=[
            Mode(m.loglik, parameters.named(m.point), m.degenerate)
            for m in (best._replace(loglik=found.loglik), *others)
        ],
        warnings=warnings,
        notes=notes + notes_on(maxima),
        diagnostics={"nodes": climbed.filter.nodes, "grid_change": change},
        measurement=quasi.measurement,
        filter=finer.filter,
        state_values=found.mean,
    )


def _starts(
    quasi: QuasiLikelihood, rough: GridLikelihood, start: Mapping[str, float] | None, keep_degenerate: bool
) -> Iterator[Array]:
    if start is not None or not quasi.parameters.free_names:
        yield _livelier(rough, _noisier(rough, quasi.parameters.point(start or {})))
        return
    maxima = maxima_from(quasi, None)
    for one in highest_first(maxima) if keep_degenerate else maxima:
        eligible = keep_degenerate or one.degenerate == maxima[0].degenerate
        if eligible and one.loglik > maxima[0].loglik - _RIVAL:
            yield _livelier(rough, _noisier(rough, one.point))


def _noisier(rough: GridLikelihood, point: Array) -> Array:
    """Yields without noise can imply a negative factor, which only the quasi-likelihood forgives."""
    noisy = point.copy()
    free = rough.parameters.free
    noisy[free:] = np.maximum(point[free:], 0.01 * point[free:].max(initial=1e-6))
    return max(point, noisy, key=rough.value)


def _livelier(rough: GridLikelihood, point: Array) -> Array:
    """The point with as much drift away from zero as the yields will bear, and with κ + λ as it was.

    The quasi-likelihood likes a factor that dies at zero, with κ and θ next to nothing. There the exact one is too
    flat in their logarithms to climb.
    """
    parameters = rough.parameters
    least = rough.value(point) - _AFFORDABLE
    theta, kappa, sigma, price = parameters.model_params(point).reshape(-1, 4).T
    speed = np.where(kappa < _SLOW, _REVIVED_SPEED, kappa)
    for shape in _REVIVED_SHAPES:
        level = np.maximum(kappa * theta, shape * sigma**2 / 2)
        params = np.column_stack([level / speed, speed, sigma, price + kappa - speed]).ravel()
        if rough.value(moved := parameters.join(params, parameters.noise(point))) > least:
            return moved
    return point


def _climbs(rough: GridLikelihood, starts: Iterator[Array]) -> list[Maximum]:
    maxima: list[Maximum] = []
    for start in starts:
        report(f"{rough.model.name}: climbing the exact likelihood")
        if np.isfinite((found := climb(rough, start, 3e-3, 40)).loglik):
            maxima.append(found)
        if len(maxima) == _CLIMBS:
            break
    if not maxima:
        raise InputError(
            f"The exact likelihood of {rough.model.name} is out of reach at every start: the yields are all but "
            "impossible there, or a factor has next to no shocks. Check the starting and fixed values, or fit fewer "
            "factors."
        )
    return distinct(maxima)


def _settle(rough: GridLikelihood, best: Maximum, grids: tuple[int, ...]) -> _SettledGrid:
    """Climb on finer grids, until the next would make no difference."""
    for nodes in grids:
        report(f"{rough.model.name}: refining on {nodes} nodes")
        climbed = rough.with_nodes(nodes)
        finer = rough.with_nodes(nodes + nodes // 2 + nodes % 2)
        best = climb(climbed, best.point, 3e-6, 100)
        change = finer.value(best.point) - best.loglik
        if abs(change) < _SETTLED or not np.isfinite(change):
            break
    return _SettledGrid(best, climbed, finer, change)


def _spike(spreads: Array, states: Array, panel: YieldPanel) -> list[str]:
    """Yields without noise can pin a factor to zero, where its density may have no bound."""
    exact = int((spreads < _NOTHING).sum())
    pinned = (states < _NOTHING).sum(axis=1) > max(states.shape[1] - exact, 0)
    if not pinned.any():
        return []
    text = (
        f"Yields without noise put a factor at zero on {panel.dates[pinned.argmax()]}. The likelihood has an edge or a "
        "spike there, so the standard errors do not hold. Use common noise, or fix the least noise above zero."
    )
    return [Doubt("factor_at_zero", text)]
