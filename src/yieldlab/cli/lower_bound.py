"""yieldlab shadow and bound: the uses of a shadow-rate fit."""

from typing import Annotated

from typer import Option

from yieldlab.cli.uses import Fitting, Horizon, Level, Output, Subject, _run


def shadow(
    *,
    level: Level = 0.9,
    sensitivity: Annotated[
        str, Option(metavar="RATE", help="Also estimate with the bound this much lower and higher; 0 for neither.")
    ] = "0.25%",
    smoothed: Annotated[bool, Option("--smoothed", help="Use the whole sample for each date.")] = False,
    output: Output,
    fitting: Fitting,
    subject: Subject,
) -> None:
    """Show the shadow rate, and how the bound moves it."""
    from yieldlab.models.shadow.bounds import level_of

    move = level_of(sensitivity, "--sensitivity", "a rate such as 0.25%")
    _run(subject, fitting, output, lambda fit: fit.shadow_rate(level=level, sensitivity=move, smoothed=smoothed))


def bound(*, horizon: Horizon = "3y", level: Level = 0.9, output: Output, fitting: Fitting, subject: Subject) -> None:
    """Give the chance of being at the lower bound."""
    _run(subject, fitting, output, lambda fit: fit.bound_probability(horizon, level=level))
