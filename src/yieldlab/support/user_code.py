"""Running a Python file of the user's own, and finding the files beside it that it depends on."""

import ast
import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from yieldlab.support.errors import InputError

_CODE_ENDINGS = (".py", ".r", ".rmd", ".jl", ".m", ".do", ".ado", ".sas", ".sh", ".awk", ".pl", ".rs", ".smk")
_modules: dict[Path, tuple[bytes, ModuleType]] = {}  # with the source from which each was made


def load_module(file: Path, keep: bool = True) -> ModuleType:
    """Run a file as a module, which can import the modules beside it.

    A module that was kept runs again only if its file has changed.
    """
    file = file.absolute()
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(f"Could not read {_shown(file)}: {error.strerror}.") from None
    if file in _modules and _modules[file][0] == source:
        return _modules[file][1]
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
        invalidate_caches()
    spec = spec_from_file_location(_module_name(file), file)
    if spec is None:
        raise InputError(f"{_shown(file)} is not a Python file. Its name must end in .py.")
    module = module_from_spec(spec)
    sys.modules[spec.name] = module
    with reporting_errors_in(file):
        # Compiled here, since a cached copy would miss an edit within the same second.
        exec(compile(source, file, "exec"), vars(module))
    if keep:
        _modules[file] = (source, module)
    return module


@contextmanager
def reporting_errors_in(file: Path) -> Iterator[None]:
    """Turn an error in the user's code into one message, with the user's own file and line."""
    try:
        yield
    except SyntaxError as error:
        raise InputError(f"{_shown(Path(error.filename or file))}, line {error.lineno}: {error.msg}.") from None
    except (Exception, SystemExit) as error:
        own = {str(path) for path in with_local_imports(file)}
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in own]
        where = f"{_shown(Path(frames[-1].filename))}, line {frames[-1].lineno}" if frames else _shown(file)
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{where}: {cause}") from error


def is_code(path: str) -> bool:
    """Whether a file's name is that of a program, and so not of data."""
    return Path(path).suffix.lower() in _CODE_ENDINGS or Path(path).name.lower() == "snakefile"


def with_local_imports(file: Path) -> list[Path]:
    """The file, and every module in or under its folder that it imports, directly or through another."""
    found = [file.absolute()]
    for current in found:  # which grows on the way
        for name, level in _imports(current):
            folder = current.parents[level - 1] if 0 < level <= len(current.parents) else found[0].parent
            found += [path for path in _files_of(name, folder) if path not in found]
    return found


def _imports(file: Path) -> Iterator[tuple[str, int]]:
    """Each dotted name that a file may import, and how many dots stand before it."""
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):  # running the file will say what is wrong
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((f"{node.module or ''}.{alias.name}".lstrip("."), node.level) for alias in node.names)


def _files_of(name: str, folder: Path) -> Iterator[Path]:
    """The files under `folder` that importing a dotted name would run."""
    for part in name.split("."):
        folder = folder / part
        yield from (path for path in (folder / "__init__.py", folder.with_name(f"{part}.py")) if path.is_file())


def _module_name(file: Path) -> str:
    """The name by which other code would import the file, unless that belongs to another module."""
    try:
        found = find_spec(file.stem) if file.stem.isidentifier() else None
    except ValueError:
        found = None
    if found is not None and found.origin == str(file):
        return file.stem
    return f"yieldlab_user_{hashlib.sha256(str(file).encode()).hexdigest()[:12]}"


def _shown(file: Path) -> str:
    return file.relative_to(Path.cwd()).as_posix() if file.is_relative_to(Path.cwd()) else str(file)
