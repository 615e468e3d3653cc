"""yieldlab models"""

from yieldlab.cli.terminal import show


def models() -> None:
    """List the models and estimators, with their settings."""
    from yieldlab.estimators.registry import ESTIMATORS, options_of
    from yieldlab.models.registry import MODELS, get_model

    width = max(map(len, [*MODELS, *ESTIMATORS])) + 2
    lines = ["Models"]
    for name in MODELS:
        model = get_model(name)
        lines += [
            f"  {name:{width}}{model.title}, by {model.default_estimator}",
            f"  {'':{width + 2}}{' '.join(model.names)}",
        ]
    lines += ["", "Estimators"]
    lines += [f"  {name:{width}}{' '.join(options_of(name))}".rstrip() for name in ESTIMATORS]
    show("\n".join(lines))
