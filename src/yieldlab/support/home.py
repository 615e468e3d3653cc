"""Where the package and its bundled files are."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# The workflow, the bundled data and the papers' templates: inside the package when installed, else in the checkout.
HOME = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
