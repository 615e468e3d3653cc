"""Draw docs/term_premia.png, by the README's own example."""

from pathlib import Path

import yieldlab as yl
from yieldlab.display.style import save

panel = yl.example_yields().select(start=1990)
fit = yl.fit(panel, model="auto")
save(fit.term_premia("10y").plot(), Path(__file__).parents[1] / "docs" / "term_premia.png")
