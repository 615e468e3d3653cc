"""The works that studies cite, as one list."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from yieldlab.studies.description import Study
from yieldlab.studies.project import read_yaml
from yieldlab.support.errors import unknown


@cache
def _bundled() -> dict[str, str]:
    return dict(read_yaml(Path(__file__).with_name("references.yaml")))


def cited(study: Study) -> list[str]:
    """The paper that a study rebuilds, and its references: a single word is a key of the bundled list."""
    works = [study.citation] if study.citation else []
    for entry in study.references:
        if len(entry.split()) > 1:
            works.append(entry)
        elif entry in _bundled():
            works.append(_bundled()[entry])
        else:
            raise unknown("reference", entry, _bundled())
    return [" ".join(work.split()) for work in works]


def _by_surname(work: str) -> str:
    plain = "".join(char for char in unicodedata.normalize("NFKD", work) if not unicodedata.combining(char))
    return re.sub(r"\b\w\.[\s-]*", "", plain).casefold()


def bibliography(studies: Iterable[Study]) -> list[str]:
    """Each work once, in the order of its authors' surnames."""
    return sorted(dict.fromkeys(work for study in studies for work in cited(study)), key=_by_surname)
