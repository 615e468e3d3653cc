"""A fit carried to other dates, with its estimates and their covariance as they are."""

from dataclasses import replace

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.data.surveys import Surveys
from yieldlab.estimators.curve.bound_choice import beneath, with_newer_bound
from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Result
from yieldlab.measurement.series.surveys import after_the_sample
from yieldlab.models.curve import CurveModel
from yieldlab.support.errors import Doubt, InputError, code_of

_OF_NEW_DATA = ("applied", "maturities_missing", "poor_fit_to_new_data", "yields_under_bound", "later_surveys")
# The new data's residuals may be this many times those of the estimate's own, and this much more, before a warning.
_WORSE, _SLACK = 3.0, 5e-4


def apply(fit: Result, panel: YieldPanel, surveys: Surveys | None = None, bound: object = None) -> Result:
    """`surveys` replace the fit's own, of which only the same series can be read. So does a series for the `bound`."""
    if not isinstance(fit.model, CurveModel):
        return _apply_to_one_rate(fit, panel, surveys, bound)
    fit = fit if bound is None else with_newer_bound(fit, bound)
    measurement, sample = fit.parts()[1], fit.origin or fit.panel
    if not isinstance(panel, YieldPanel):
        raise InputError(f"apply takes a YieldPanel, not a {type(panel).__name__}. Make one with read_yields.")
    options, warnings = dict(fit.options), [text for text in fit.warnings if code_of(text) not in _OF_NEW_DATA]
    if surveys is not None and measurement.surveys is None and "surveys" not in options:
        raise InputError("This fit was estimated without surveys, so their noise is unknown. Fit again with them.")
    if surveys is not None and measurement.surveys is not None:
        if not isinstance(surveys, Surveys) or not set(measurement.surveys.names) <= set(surveys.names):
            raise InputError(f"surveys takes what read_surveys returns, with {listed(measurement.surveys.names)}.")
        measurement = replace(measurement, surveys=surveys.take(np.isin(surveys.series, measurement.surveys.names)))
        options["surveys"] = surveys
    panel, absent = _like(panel, sample)
    if absent:
        text = f"The new data lack {listed(absent)}, so the factors rest on the other yields."
        warnings.append(Doubt("maturities_missing", text))
    counted: list[str] = []
    if measurement.surveys is not None:
        fewest = 0 if surveys is not None else max(fit.curve.factors, len(panel.labels) / 2)
        later, counted = after_the_sample(measurement.surveys, panel, sample.dates[-1], fewest)
        measurement = replace(measurement, surveys=later)
    span = f"{sample.frequency} data from {sample.dates[0]} to {sample.dates[-1]}"
    notes = [text for text in fit.notes if code_of(text) not in _OF_NEW_DATA]
    carried = replace(
        fit,
        model=fit.curve.carried(panel),
        panel=panel,
        origin=sample,
        measurement=measurement,
        filter=fit.filter if panel.dates[0] == fit.panel.dates[0] else fit.parts()[2].elsewhere(),
        nobs=int(np.isfinite(panel.yields).any(axis=1).sum()),
        options=options,
        warnings=[*warnings, *panel.warnings],
        notes=[Doubt("applied", f"The estimates are from {span}, and only the factors from these."), *counted, *notes],
        _states=None,
        _tests={},
    )
    found = carried.refilter()
    carried._states, carried.loglik = found.mean, None if fit.loglik is None else found.loglik
    if measurement.exact:
        _invert_again(carried)
    carried.warnings += _poor_fit(carried) + beneath(carried)
    return carried


def _invert_again(carried: Result) -> None:
    """Give a fit by inversion its own estimator's likelihood and factors, which the Kalman filter only approximates."""
    options = carried.options | {"fixed": carried.estimates.values, "exact": list(carried.parts()[1].exact)}
    try:
        again = estimate(carried.panel, carried.model, carried.estimator, carried.estimates.values, **options)
    except InputError:  # the new data lack the exact yields, or are too few
        carried.loglik = None
        return
    carried.loglik = again.loglik
    carried.nobs = again.nobs
    inverted = again.factor_values()[2]
    carried._states = np.where(np.isnan(inverted), carried.factor_values()[2], inverted)


def _apply_to_one_rate(fit: Result, panel: YieldPanel, surveys: Surveys | None, bound: object) -> Result:
    """Carry a short-rate fit to other dates. There is nothing to filter, since the rate is its own state."""
    if not isinstance(panel, YieldPanel):
        raise InputError(f"apply takes a YieldPanel, not a {type(panel).__name__}. Make one with read_yields.")
    if surveys is not None or bound is not None:
        raise InputError(f"{fit.model.name} describes one rate, and takes no surveys or bound. Leave them out.")
    sample = fit.origin or fit.panel
    panel = _like(panel, sample)[0]
    if not (count := int(np.isfinite(panel.yields).sum())):
        raise InputError(f"The new data have no value of the {sample.labels[0]} rate. Check the file and the window.")
    text = f"The estimates are from {sample.frequency} data from {sample.dates[0]} to {sample.dates[-1]}."
    notes = [Doubt("applied", text), *(note for note in fit.notes if code_of(note) != "applied")]
    warnings = [*fit.warnings, *panel.warnings]
    return replace(fit, panel=panel, origin=sample, nobs=count, loglik=None, warnings=warnings, notes=notes, _tests={})


def _like(panel: YieldPanel, sample: YieldPanel) -> tuple[YieldPanel, list[str]]:
    """The panel with the sample's columns, and those of them that it lacks."""
    present = [name for name in sample.labels if name in panel.labels]
    if not present:
        raise InputError(f"The fit is of {listed(sample.labels)}, but the new data hold {listed(panel.labels)}.")
    if panel.labels == sample.labels:
        return panel, []
    panel, held = panel.select(present), np.isin(sample.labels, present)
    if held.all():
        return panel, []
    yields, terms = np.full((2, len(panel.dates), len(held)), np.nan)
    yields[:, held], terms[:, held] = (
        panel.yields,
        panel.maturities if panel.maturity_by_date is None else panel.maturity_by_date,
    )
    by_date = None if panel.maturity_by_date is None else terms
    wide = YieldPanel(
        panel.dates, sample.maturities, yields, by_date, panel.interval, panel.notes, panel.restricted, panel.warnings
    )
    return wide, [name for name in sample.labels if name not in present]


def _poor_fit(carried: Result) -> list[str]:
    """A warning if the dates that the estimates never saw are fitted far worse than those they did."""
    assert carried.origin is not None
    unseen = (carried.panel.dates > carried.origin.dates[-1]) | (carried.panel.dates < carried.origin.dates[0])
    errors = (carried.panel.yields - carried.yields_at(carried.factor_values()[2]))[
        unseen if unseen.any() else slice(None)
    ]
    before = replace(carried, panel=carried.origin, _states=carried.refilter(carried.origin).mean)
    usual = np.sqrt(np.nanmean((before.panel.yields - before.yields_at(before.factor_values()[2])) ** 2))
    if not np.isfinite(errors).any() or not (size := np.sqrt(np.nanmean(errors**2))) > _WORSE * usual + _SLACK:
        return []
    text = (
        f"The model misses the new yields by {1e4 * size:.0f} basis points, and those it was fitted to by "
        f"{1e4 * usual:.0f}. Check their units and quotes, or estimate again."
    )
    return [Doubt("poor_fit_to_new_data", text)]
