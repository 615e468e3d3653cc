"""The generated parts of the manual are those of today's code and of the accepted results."""

import subprocess
import sys

import pytest

# Other tests register parts of their own, so each check has a new process.
STALE = """
import sys
from renew_manual import PART, pages, renewed

parts = [part for page in pages() for part in PART.finditer(page.read_text(encoding="utf-8"))]
parts = [part for part in parts if part["module"] == sys.argv[1]]
assert parts
print(*(part["function"] for part in parts if renewed(part) != part[0]))
"""
OBSOLETE = "from manual_tables.reference import *; print(*set(explained_codes()) - codes_in_source())"


def printed_by(code, root, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments], cwd=root / "scripts", capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("module", ["reference", "evidence", pytest.param("pairs", marks=pytest.mark.slow)])
def test_the_generated_parts_are_up_to_date(module, root):
    assert printed_by(STALE, root, module) == [], "Run scripts/renew_manual.py."


def test_every_warning_that_is_explained_still_exists(root):
    assert printed_by(OBSOLETE, root) == []
