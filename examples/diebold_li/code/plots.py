"""The example's own figure."""

from matplotlib.figure import Figure
from nelson_siegel import fit_factors


def factors(sample):
    figure = Figure(figsize=(3.4, 2.4), layout="constrained")
    axis = figure.subplots()
    for name, factor in fit_factors(sample.panel).to_timestamp(how="end").items():
        axis.plot(factor, label=name)
    axis.set_ylabel("Per cent")
    axis.tick_params(axis="x", labelsize=7)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
