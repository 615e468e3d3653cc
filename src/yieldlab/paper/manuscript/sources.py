"""The files of a manuscript, and where each goes in a folder that needs no other."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from yieldlab.support.errors import InputError

PACKAGE_FILE = "yieldlab.sty"
_TEXT = (".tex", ".cls", ".sty", ".bib", ".bst", ".bbx", ".cbx", ".clo", ".def", ".cfg", ".tikz", ".pgf")
_PICTURES = (".pdf", ".png", ".jpg", ".jpeg", ".eps")
# The commands that read a file, with the endings that each adds to a bare name.
_READERS = {
    **dict.fromkeys(("input", "include", "subfile", "lstinputlisting", "verbatiminput"), (".tex",)),
    **dict.fromkeys(("includegraphics", "includepdf"), _PICTURES),
    **dict.fromkeys(("bibliography", "addbibresource"), (".bib",)),
    **dict.fromkeys(("usepackage", "RequirePackage"), (".sty",)),
    "bibliographystyle": (".bst",),
    "documentclass": (".cls",),
}
_READING = re.compile(rf"\\({'|'.join(_READERS)})\*?\s*(?:\[[^\]]*\]\s*)*\{{([^{{}}\\#]+)\}}")
_GRAPHICS_PATH = re.compile(r"\\graphicspath\s*\{((?:\s*\{[^{}]*\})*)\s*\}")
_COMMENT = re.compile(r"(?<!\\)%.*")
_UPWARDS = re.compile(rb"(?<=[{,])(?:\./)?((?:\.\./)+)")
_PARENT = "parent"  # the folder that stands for `..` in the copy


def source_files(main: Path, can_be_made: Callable[[str], bool]) -> list[Path]:
    """Return the main file, the LaTeX files and pictures in its folder, and any other file that these name."""
    found = list(dict.fromkeys([_tidy(main), *_in_its_folder(main)]))
    picture_folders = [""]
    read = [_tidy(main)]  # a draft that lies beside it may name files that are gone, or are never needed
    for file in read:  # which grows on the way
        text = _COMMENT.sub("", file.read_text(encoding="utf-8", errors="replace")) if file.is_file() else ""
        for folders in _GRAPHICS_PATH.findall(text):
            picture_folders += re.findall(r"\{([^{}]*)\}", folders)
        for candidates in _named_in(file, text, picture_folders):
            places = [_tidy(main.parent / name) for name in candidates]
            awaited = (one for one in places if can_be_made(one.as_posix()))
            path = next(filter(Path.is_file, places), None) or next(awaited, None)
            if path and path not in found:
                found.append(path)
            if path and path not in read and path.suffix in (".tex", ".cls", ".sty"):
                read.append(path)
    return [path for path in found if path.name != PACKAGE_FILE]


def _tidy(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _in_its_folder(main: Path) -> list[Path]:
    """A macro may put a file's name together, so all of these count. What an editor's run has left does not."""
    folder = _tidy(main).parent
    # These folders hold much else, and the workflow writes there.
    is_shared = folder.resolve() in (Path.cwd().resolve(), Path("paper").resolve())
    files = [path for path in (folder.glob("*") if is_shared else folder.rglob("*")) if path.is_file()]
    files = [path for path in files if not any(part.startswith(".") for part in path.relative_to(folder).parts)]
    if is_shared:
        return sorted(path for path in files if path.suffix in _TEXT and path.suffix != ".tex")
    documents = [path for path in files if path.suffix == ".tex" and b"\\documentclass" in path.read_bytes()]
    others = {path.with_suffix(ending) for path in documents for ending in (".tex", ".pdf")}
    return sorted(path for path in files if path.suffix.lower() in (*_TEXT, *_PICTURES) and path not in others)


def _named_in(file: Path, text: str, picture_folders: list[str]) -> Iterator[list[str]]:
    """For each file that the text reads, yield the paths that LaTeX would try."""
    for command, argument in _READING.findall(text):
        endings = _READERS[command]
        takes_a_list = command in ("bibliography", "usepackage", "RequirePackage")
        for name in map(str.strip, argument.split(",") if takes_a_list else [argument]):
            folders = picture_folders if endings is _PICTURES else [""]
            if any(os.path.isabs(folder + name) for folder in folders):
                raise InputError(
                    f"{file.as_posix()} names {name} by an absolute path, which no other machine has. "
                    "Give its path from the manuscript's folder."
                )
            yield [folder + name + ending for ending in (*endings, "") for folder in folders]


def self_contained(main: Path, files: list[Path]) -> dict[str, bytes]:
    """Return each file's content, by its place in one folder. Paths that lead out of that folder are rewritten."""
    contents = {}
    for file in files:
        parts = Path(os.path.relpath(file, main.parent)).parts
        place = "/".join(_PARENT if part == ".." else part for part in parts)
        content = file.read_bytes()
        if file.suffix in (".tex", ".cls", ".sty"):
            content = _UPWARDS.sub(lambda match: match[1].replace(b"..", _PARENT.encode()), content)
        contents[place] = content
    return contents


def original_path(main: Path, place: str) -> str:
    """Return the user's own name for a file of that folder."""
    parts = [".." if part == _PARENT else part for part in Path(place).parts]
    return _tidy(main.parent.joinpath(*parts)).as_posix()
