"""Yields without a file: a curve from given parameters, a simulated panel, and the bundled data."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from yieldlab.data.maturities import to_years_list
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.sampling import PER_YEAR
from yieldlab.data.terms import parse_terms
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.parameters import Parameters, check_stated
from yieldlab.measurement.registry import is_noise, stated
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel, curve_model
from yieldlab.models.rate.ckls import CKLS
from yieldlab.models.registry import get_model
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, YieldlabWarning, unknown
from yieldlab.support.files import PathLike

if TYPE_CHECKING:
    import pandas as pd

State = float | Sequence[float] | Array
EXAMPLES = ("us_treasury", "mcculloch_kwon")


def _state(model: CurveModel, state: State) -> Array:
    try:
        factors = np.atleast_1d(np.asarray(state, float))
    except (TypeError, ValueError):
        factors = np.zeros(0)
    if factors.shape != (model.factors,) or not np.isfinite(factors).all():
        raise InputError(f"The state of {model.name} is {model.factors} number(s), one for each factor, not {state!r}.")
    if (factors < model.floor).any():
        raise InputError(f"A square-root factor of {model.name} cannot be negative, as it is in {state!r}.")
    return factors


def _own(model: CurveModel, params: Mapping[str, float]) -> dict[str, float]:
    """The model's parameters, checked. A fit's noise and first state are passed over."""
    others = {
        name for name in dict(params) if name not in model.names and (is_noise(name) or name.startswith("initial"))
    }
    return Parameters(model).checked({name: value for name, value in dict(params).items() if name not in others})


def yield_curve(
    model: PathLike | Model, params: Mapping[str, float], state: State, maturities: Maturities
) -> "pd.Series":
    """A model's zero-coupon yields at given parameters and factors.

    Args:
        model: A model's name, file or object. The factors of a0_3 and its kin depend on the fitted maturities, so
            with a fit's parameters give `fit.model`.
        params: Values by name, such as a fit's.
        state: A value for each factor: in vasicek and cir, the short rate.
        maturities: Labels such as '10y', years, or forward rates such as '5y5y'.

    Returns:
        The yields by maturity, in decimals a year.

    Examples:
        >>> import yieldlab as yl
        >>> params = {"theta": 0.05, "kappa": 0.1, "sigma": 0.05, "lambda": -0.02}
        >>> yl.yield_curve("cir", params, 0.03, ["1y", "10y"]).round(4).to_dict()
        {'1y': 0.0313, '10y': 0.0393}
    """
    import pandas as pd

    curve = curve_model(get_model(model), "A yield curve")
    terms = parse_terms(maturities)
    own = curve.vector(_own(curve, params))
    states = _state(curve, state)[None]
    yields = curve.yields(own, states, terms.years)[0]
    if not np.isfinite(yields).all():
        raise InputError(f"Bond prices in {curve.name} explode before {terms.years[-1]:g} years at these parameters.")
    for text in curve.cautions(own, terms.years, states):
        warnings.warn(text, YieldlabWarning, stacklevel=2)
    return pd.Series(terms.combine(yields), pd.Index(terms.labels, name="maturity"), name="yield")


def simulate(
    model: PathLike | Model,
    params: Mapping[str, float],
    *,
    maturities: Maturities,
    dates: int,
    frequency: str = "monthly",
    seed: int = 1,
    state: State | None = None,
) -> YieldPanel:
    """Draw yields from a model.

    Args:
        model: A model's name, file or object.
        params: Values by name. They may add noise: a standard deviation `noise` for all yields or `noise_3m` for
            one, and an autocorrelation `rho`.
        maturities: Labels such as '10y', or years.
        dates: How many to draw.
        frequency: daily, weekly, monthly, quarterly or annual.
        seed: The same seed gives the same yields.
        state: The factors one interval before the first date. By default they are drawn from their stationary law.
            A model of one rate takes that rate, and by default starts from its long-run mean.

    Returns:
        A panel whose dates are only labels.

    Examples:
        >>> import yieldlab as yl
        >>> params = {"theta": 0.05, "kappa": 0.1, "sigma": 0.05, "lambda": -0.02, "noise": 0.001}
        >>> yl.simulate("cir", params, maturities=["3m", "5y"], dates=350, seed=1).yields.shape
        (350, 2)
    """
    if frequency not in PER_YEAR:
        raise unknown("frequency", frequency, PER_YEAR)
    terms = parse_terms(to_years_list(maturities))
    step = 1 / PER_YEAR[frequency]
    if isinstance(rate := get_model(model), CKLS):
        return _simulate_rate(rate, params, terms.years, dates, step, seed, state)
    curve = curve_model(get_model(model), "Simulating yields").suited(terms.years)
    values = {
        name: value for name, value in dict(params).items() if name in curve.names or not name.startswith("initial")
    }
    check_stated(curve, stated(curve, tuple(terms.labels), values, step)[0], values)
    count = limits.check("simulated dates", whole_number("dates", dates, 2))
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    start = None if state is None else _state(curve, state)
    panel = simulate_panel(curve, values, terms.years, count, step, rng, start)[1]
    return replace(panel, notes=(f"Simulated from {curve.name} with seed {seed}; the dates are only labels.",))


def _simulate_rate(
    model: CKLS, params: Mapping[str, float], maturities: Array, dates: int, step: float, seed: int, state: State | None
) -> YieldPanel:
    """Draw one series from a short-rate model. Its maturity is only a label."""
    from yieldlab.models.rate.transition import walk

    if len(maturities) != 1:
        raise InputError(f"{model.name} describes one rate. Give one maturity, or simulate vasicek or cir.")
    coefficients = model.coefficients(model.vector(Parameters(model).checked(params)))
    count = limits.check("simulated dates", whole_number("dates", dates, 2))
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    path = walk(coefficients, _first_rate(model, coefficients, state), step, 1, rng)
    with np.errstate(all="ignore"):
        rates = np.array(list(islice(path, count)))
    if not np.isfinite(rates).all():
        raise InputError(f"{model.name} explodes at these parameters. Give it mean reversion, or ask for fewer dates.")
    note = f"Simulated from {model.name} with seed {seed}; the dates are only labels."
    return replace(YieldPanel.regular(rates, maturities, step), notes=(note,))


def _first_rate(model: CKLS, coefficients: Array, state: State | None) -> float:
    """The rate from which a simulation starts: the one given, else the long-run mean."""
    alpha, beta, _, gamma = coefficients
    if state is None and beta >= 0:
        raise InputError(f"{model.name} has no long-run mean to start from. Give the first rate, such as state=0.05.")
    given = np.ravel(-alpha / beta if state is None else state)
    if len(given) != 1 or not isinstance(given[0], Real) or not np.isfinite(given).all():
        raise InputError(f"The state of {model.name} is one number, the rate, not {state!r}.")
    if gamma != 0 and given[0] <= 0:
        raise InputError(f"{model.name} must start above zero. Give the first rate, such as state=0.05.")
    return float(given[0])


def example_yields(name: str = "us_treasury") -> YieldPanel:
    """Real monthly yields that come with yieldlab. `data/README.md` has their sources, to be cited.

    Args:
        name: 'us_treasury' holds US yields from 3 months to 10 years for 1982-2019, bootstrapped from par yields.
            'mcculloch_kwon' holds US zero-coupon yields from 1 month to 10 years for 1946-1991.

    Returns:
        The whole panel.

    Examples:
        >>> import yieldlab as yl
        >>> yl.example_yields().labels
        ('3m', '6m', '1y', '2y', '3y', '5y', '7y', '10y')
        >>> yl.example_yields("mcculloch_kwon").yields.shape
        (531, 10)
    """
    from yieldlab.data.reader.read import read_yields
    from yieldlab.support.home import HOME

    if name not in EXAMPLES:
        raise unknown("example", name, EXAMPLES)
    return read_yields(HOME / "data" / "raw" / f"{name}.csv")


def example_macro() -> "pd.DataFrame":
    """US unemployment and inflation for the months of `example_yields()`. `data/README.md` has their source.

    Returns:
        By month, the unemployment rate and the growth of consumer prices over twelve months, both in per cent.

    Examples:
        >>> import yieldlab as yl
        >>> yl.example_macro().loc["2009-10-31"].to_dict()
        {'unemployment': 10.0, 'inflation': -0.22}
    """
    from yieldlab.data.reader.macro import read_macro
    from yieldlab.support.home import HOME

    return read_macro(HOME / "data" / "raw" / "us_macro.csv").to_frame()


def example_quotes(seed: int = 1) -> "pd.DataFrame":
    """Simulated prices of bills and notes at each month end of 2000-2019, for trying `fit_curves`.

    The bonds never existed. They are priced from `example_yields()`, with 2 basis points of noise in each yield, and
    their names say that they are simulated.

    Args:
        seed: The same seed gives the same prices.

    Returns:
        A row for each quote, with its date, name, maturity, coupon in per cent, and clean price.

    Examples:
        >>> import yieldlab as yl
        >>> yl.example_quotes()["name"].iloc[-1]
        'simulated 1.75% 2029-11-15'
    """
    from yieldlab.bonds.simulation import simulated_quotes

    return simulated_quotes(example_yields().select(start=2000), np.random.default_rng(whole_number("seed", seed, 0)))
