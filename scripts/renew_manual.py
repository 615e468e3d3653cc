"""Renew the parts of the README and the manual that come from the code and from the accepted results.

    python scripts/renew_manual.py

Such a part stands between the lines `<!-- generated: MODULE.FUNCTION -->` and `<!-- end -->`. That function of
`manual_tables` gives its text.
"""

import re
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PART = re.compile(r"(?P<mark><!-- generated: (?P<module>\w+)\.(?P<function>\w+) -->\n).*?<!-- end -->", re.DOTALL)


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def renewed(part: re.Match) -> str:
    write = getattr(import_module(f"manual_tables.{part['module']}"), part["function"])
    return f"{part['mark']}\n{write()}\n\n<!-- end -->"


if __name__ == "__main__":
    for page in pages():
        before = page.read_text(encoding="utf-8")
        if (after := PART.sub(renewed, before)) != before:
            page.write_text(after, encoding="utf-8", newline="\n")
            print(f"Renewed {page.relative_to(ROOT)}")
