"""Typesetting a manuscript in a folder of its own, which is then the folder to submit."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from yieldlab.paper.document import NO_TEX
from yieldlab.paper.exhibits import private_figure_path
from yieldlab.paper.manuscript.answers import Answers, Request
from yieldlab.paper.manuscript.sources import PACKAGE_FILE, original_path, self_contained, source_files
from yieldlab.studies.project import Project
from yieldlab.support.errors import InputError
from yieldlab.support.files import replacing

SUBMISSION = "submission"  # the folder under paper/, and with .zip the same as one file
_LATEX = ("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-file-line-error", "-no-shell-escape")
_MOST_RUNS = 4
_ERROR = re.compile(r"^(?:\./(?P<file>[^:\n]+):(?P<line>\d+): |! )", re.MULTILINE)
_UNDEFINED = re.compile(r"Warning: (Citation|Reference) [`'](\S+)' .*undefined")


def manuscript_files(project: Project) -> list[Path]:
    """Return the manuscript's own files, and any figures of restricted data that it could show."""
    main = Path(project.config.manuscript or "")
    figures = [(name, str(one["id"])) for name in project.default_studies for one in project.study(name).figures]
    private = [private_figure_path(project, study, figure, "pdf") for study, figure in figures]
    return [*source_files(main, project.makeable.includes), *filter(Path.is_file, private)]


def build_manuscript(project: Project, pdf: Path, packed: Path) -> None:
    """Write the PDF, and a zip file of all that it was typeset from."""
    main = Path(project.config.manuscript or "")
    files = self_contained(main, source_files(main, project.makeable.includes))
    files[PACKAGE_FILE] = Path(__file__).with_name(PACKAGE_FILE).read_bytes()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _write(folder, files)
        # Without answers, yieldlab.sty lists what the manuscript asks for, wherever a macro may have put it together.
        _run_latex(main, folder, "-draftmode")
        files |= Answers(project, _requests(main, folder)).files
        _write(folder, files)
        _make_bibliography(main, folder)
        _settle_references(main, folder)
        for made in (folder / f"{main.stem}.bbl", folder / f"{main.stem}.pdf"):
            if made.is_file():
                files[made.name] = made.read_bytes()
    if f"{main.stem}.pdf" not in files:
        raise InputError(f"{main.as_posix()} has no pages.")
    with replacing(pdf) as partial:
        partial.write_bytes(files[f"{main.stem}.pdf"])
    with replacing(packed) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sorted(files.items()):
            archive.writestr(name, content)


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _run(command: list[str], folder: Path) -> "subprocess.CompletedProcess[str]":
    if shutil.which(command[0]) is None:
        raise InputError(NO_TEX if command[0] == "pdflatex" else f"The manuscript needs {command[0]}. Install it.")
    variables = os.environ | {"max_print_line": "1000"}  # TeX would break its messages at 79 characters
    return subprocess.run(
        command, cwd=folder, env=variables, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )


def _run_latex(main: Path, folder: Path, *options: str) -> str:
    """Return what LaTeX printed. An error names the user's own file, and not its copy."""
    run = _run([*_LATEX, *options, f"./{main.name}"], folder)
    if not run.returncode:
        return run.stdout
    error = _ERROR.search(run.stdout)
    lines = run.stdout[error.end() if error else -500 :].strip().splitlines()[:6]
    where = main.as_posix()
    if error and error["file"]:
        where = f"{original_path(main, error['file'])}, line {error['line']}"
    raise InputError(f"{where}: " + "\n".join(line for line in lines if line.strip() and "Fatal error" not in line))


def _requests(main: Path, folder: Path) -> list[Request]:
    listed = folder / f"{main.stem}.requests"
    requests = []
    for line in listed.read_text(encoding="utf-8", errors="replace").splitlines() if listed.is_file() else ():
        file, number, kind, text = line.split("|", 3)
        requests.append(Request(f"{original_path(main, file.strip('/') or main.name)}, line {number}", kind, text))
    return requests


def _make_bibliography(main: Path, folder: Path) -> None:
    listings = "".join(path.read_text(encoding="utf-8", errors="replace") for path in folder.rglob("*.aux"))
    if (folder / f"{main.stem}.bcf").is_file():
        program = "biber"
    elif "\\bibdata" in listings and "\\citation" in listings:
        program = "bibtex"
    else:
        return
    run = _run([program, main.stem], folder)
    if run.returncode > (program == "bibtex"):  # BibTeX's status is 1 after mere warnings
        lines = run.stdout.strip().splitlines()[-8:]
        raise InputError("\n".join([f"{program} could not make the bibliography of {main.as_posix()}:", *lines]))


def _settle_references(main: Path, folder: Path) -> None:
    """Run LaTeX until it asks for no further run, and pass on what it still cannot find."""
    for _ in range(_MOST_RUNS):
        output = _run_latex(main, folder)
        if not re.search(r"Rerun to get|[Rr]erun LaTeX", output):
            break
    for kind, name in dict.fromkeys(_UNDEFINED.findall(output)):
        print(f"Warning: {main.as_posix()}: the {kind.lower()} {name} is undefined.", file=sys.stderr)


def differences_from_zip(folder: Path) -> list[Path]:
    """Return the files of the submission that this folder lacks, or holds in another version."""
    with zipfile.ZipFile(folder.with_suffix(".zip")) as archive:
        files = {folder / name: archive.read(name) for name in archive.namelist()}
    return [path for path, content in files.items() if not path.is_file() or path.read_bytes() != content]


def unpack_submission(project: Project) -> None:
    """Replace the folder to submit. An older one that differs is kept, since the author may have edited it."""
    folder = project.paper / SUBMISSION
    if folder.is_dir() and differences_from_zip(folder):
        kept = project.results / "logs" / "edited" / SUBMISSION / f"{datetime.now():%Y-%m-%d-%H%M%S-%f}"
        kept.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(folder, kept)
        print(f"The earlier {folder.as_posix()} is kept as {kept.as_posix()}.", file=sys.stderr)
    with zipfile.ZipFile(folder.with_suffix(".zip")) as archive:
        archive.extractall(folder)
