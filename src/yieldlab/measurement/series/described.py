"""How a study names the files of a series."""

from typing import Any, Self

from pydantic import Field

from yieldlab.support.spec import Spec


class SeriesFiles(Spec):
    """A fit's option such as `surveys`. A file's name, or a list of them, stands for its `files`."""

    files: list[str] = Field(min_length=1)
    series: list[str] | None = None

    @classmethod
    def of(cls, given: Any, option: str) -> Self:
        files = [given] if isinstance(given, str) else given
        return cls.parse(given if isinstance(given, dict) else {"files": files}, option)
