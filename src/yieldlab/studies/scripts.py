"""What an analysis and a figure share when they are a function of the user's own."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field, field_validator

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.result import Result
from yieldlab.support import user_code
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.replicates import generator
from yieldlab.support.spec import Spec

if TYPE_CHECKING:
    import pandas as pd


class FitsByName(dict[str, Any]):
    """Each fit under its model's name, or under 'cir/kalman' where two share a model. The long name always works."""

    def __init__(self, results: Mapping[str, Result]) -> None:
        from yieldlab.api import Fit

        self._by_long_name = {name: Fit.of(result) for name, result in results.items()}
        models = [name.rpartition("/")[0] for name in results]
        for model, (name, fit) in zip(models, self._by_long_name.items(), strict=True):
            self[model if models.count(model) == 1 else name] = fit

    def __missing__(self, name: str) -> Any:
        if name in self._by_long_name:
            return self._by_long_name[name]
        if not self:
            raise InputError(f"There is no fit {name!r}. List it under `fits` in the description.")
        raise unknown("fit", name, self)


class Inputs(list[Path]):
    """The paths of a script's `inputs`, in their order. Each can also be asked for as the description names it."""

    def __init__(self, paths: Mapping[str, Path]) -> None:
        super().__init__(paths.values())
        self._by_name = dict(paths)

    def __getitem__(self, which: Any) -> Any:
        if not isinstance(which, str):
            return super().__getitem__(which)
        if which not in self._by_name:
            raise unknown("input", which, self._by_name)
        return self._by_name[which]


@dataclass(frozen=True)
class ScriptSample:
    """The first argument of a script's function."""

    panel: YieldPanel | None  # None for a figure that names no sample
    fits: FitsByName
    inputs: Inputs
    rng: np.random.Generator
    cells: "pd.DataFrame | None" = None  # for a figure, all of the study's cells


class Script(Spec):
    """The keys that name a function and say what it is given."""

    target: str = Field(alias="run")  # FILE.py:FUNCTION
    inputs: list[str] = []
    arguments: dict[str, Any] = Field(default={}, alias="with")

    @field_validator("target")
    @classmethod
    def _names_a_function(cls, target: str) -> str:
        file, _, function = target.rpartition(":")
        if not file.endswith(".py") or not function.isidentifier():
            raise InputError(f"{target!r} must be a Python file and a function in it, such as code/tables.py:returns.")
        return target

    @property
    def file(self) -> Path:
        return Path(self.target.rpartition(":")[0]).expanduser()

    def code(self) -> list[Path]:
        """The script, and the local modules that it imports."""
        return user_code.with_local_imports(self.file)

    def sample_for(
        self, panel: YieldPanel | None, fits: Mapping[str, Result], locate: Callable[[str], Path], seed: int
    ) -> ScriptSample:
        """The panel is a copy, so that a script which writes to it spoils no other analysis."""
        inputs = Inputs({name: locate(name) for name in self.inputs})
        return ScriptSample(deepcopy(panel), FitsByName(fits), inputs, generator(seed, f"script/{self.target}", 0))

    @contextmanager
    def calling(self, sample: ScriptSample) -> Iterator[Any]:
        """Yield what the function returns. An error, in the block too, names the user's file and line."""
        name = self.target.rpartition(":")[2]
        # As JSON has them, since that is how `verify` will know them.
        arguments = self.model_dump(mode="json")["arguments"]
        with _apart(self.file):
            known = vars(user_code.load_module(self.file, keep=False))
            if not callable(known.get(name)):
                own = [key for key, one in known.items() if getattr(one, "__module__", "") == known["__name__"]]
                raise unknown(f"function of {self.file.as_posix()}", name, own)
            with user_code.reporting_errors_in(self.file), chdir(Path.cwd()):
                yield known[name](sample, **arguments)


@contextmanager
def _apart(file: Path) -> Iterator[None]:
    """Let a script import the modules beside it, and forget them afterwards. The process goes on to other scripts."""
    own = {str(path) for path in user_code.with_local_imports(file)}
    folder = str(file.absolute().parent)
    known = set(sys.modules)
    path = list(sys.path)
    writes_no_cache = sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.path_importer_cache.pop(folder, None)
    sys.dont_write_bytecode = True  # a cached copy would miss an edit within the same second
    try:
        yield
    finally:
        sys.path[:] = path
        sys.dont_write_bytecode = writes_no_cache
        for name in set(sys.modules) - known:
            if getattr(sys.modules[name], "__dict__", {}).get("__file__") in own:
                del sys.modules[name]
