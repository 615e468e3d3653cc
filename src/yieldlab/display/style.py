"""One look for every figure."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from yieldlab.support.files import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
GREY = "#8C8C8C"
WIDTH = 6.3  # inches: the paper's text width, so that nothing is rescaled
_DPI = 150
# For users' names. Matplotlib ships no such font, so these are the usual ones of Linux, macOS and Windows.
_EAST_ASIAN = ("Noto Sans CJK JP", "Droid Sans Fallback", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic")


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save inside this."""
    import matplotlib as mpl
    from cycler import cycler
    from matplotlib.font_manager import fontManager

    installed = fontManager.get_font_names()
    settings: Any = {
        "font.family": ["STIXGeneral", "DejaVu Sans", *(name for name in _EAST_ASIAN if name in installed)],
        "mathtext.fontset": "stix",
        "font.size": 9.5,
        "axes.titlesize": 10,
        "legend.fontsize": 9,
        "legend.frameon": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "lines.linewidth": 1.0,
        "lines.markersize": 3.5,
        "axes.prop_cycle": cycler(color=COLORS),
        "axes.formatter.limits": (-4, 5),
        "text.parse_math": False,  # a dollar sign in a user's name is text
        "pdf.fonttype": 42,
    }
    with mpl.rc_context(settings):
        yield


def panels(count: int = 1, columns: int = 1, height: float = 2.0, **shared: Any) -> tuple["Figure", list[Any]]:
    """A figure of text width with `count` axes, each `height` inches tall."""
    from matplotlib.figure import Figure

    class Shown(Figure):
        """Displays in a notebook without pyplot's global state."""

        def _repr_png_(self) -> bytes:
            from io import BytesIO

            image = BytesIO()
            self.savefig(image, format="png", dpi=130)
            return image.getvalue()

    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Shown(figsize=(WIDTH, height * rows + 0.4), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).ravel())
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def dated(axis: Any, title: str) -> None:
    """Few enough dates on the horizontal axis for a panel of half the width."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    locator = AutoDateLocator(minticks=3, maxticks=7)
    axis.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator, show_offset=False))
    axis.set_title(title, loc="left")
    axis.margins(x=0)


def legend(figure: "Figure", axis: Any, *others: Any) -> None:
    """One legend for the whole figure, under it, from the labelled lines of one axis and any that the `others` add."""
    handles, labels = axis.get_legend_handles_labels()
    for other in others:
        for handle, label in zip(*other.get_legend_handles_labels(), strict=True):
            if label not in labels:
                handles.append(handle)
                labels.append(label)
    for columns in range(min(len(labels), 6), 0, -1):
        box = figure.legend(handles, labels, loc="outside lower center", ncols=columns)
        if columns == 1 or box.get_window_extent().width <= figure.bbox.width:
            return
        box.remove()


def settle(figure: "Figure") -> None:
    """Lay a figure out for good. While it has a layout engine, even an idle one, each save draws it twice."""
    with styled():
        if engine := figure.get_layout_engine():
            figure.set_dpi(_DPI)
            engine.execute(figure)
        figure.set_layout_engine(None)


def save(figure: "Figure", path: PathLike) -> None:
    """In the format of the file's ending, without a time stamp, so that the same figure gives the same bytes."""
    kind = str(path).rpartition(".")[2].lower()
    metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with styled(), replacing(path) as partial:
        figure.savefig(partial, format=kind, dpi=_DPI, metadata=metadata)
