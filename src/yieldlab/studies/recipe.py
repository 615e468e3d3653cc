"""A study's data as a description: which files, where they come from, and what is done to them."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, model_serializer, model_validator

from yieldlab.data import derive, sampling
from yieldlab.data.download import Address, Sha256, Unreachable, Url, failures_before, fetch, origin
from yieldlab.data.maturities import to_years, to_years_list
from yieldlab.data.panel import YieldPanel
from yieldlab.data.reader.join import join, join_curves
from yieldlab.data.reader.meaning.options import Options
from yieldlab.data.reader.published import read_premium
from yieldlab.data.reader.read import read_one
from yieldlab.data.reader.surveys import read_surveys
from yieldlab.support.errors import InputError, YieldlabWarning, unknown
from yieldlab.support.files import checksum
from yieldlab.support.spec import Spec


def _maturity(name: str) -> str:
    to_years(name)
    return name


def _day(value: object) -> str:
    # YAML turns 1964 into a number and 1964-07-31 into a date.
    sampling.span(value, "date")
    return str(value)


Maturity = Annotated[str, AfterValidator(_maturity)]
Day = Annotated[str, BeforeValidator(_day)]


def _without_unused(fields: dict[str, Any], *newer: str) -> dict[str, Any]:
    """Stored results hold a checksum of their recipe, which keys added since then must not change."""
    return {key: value for key, value in fields.items() if value or key not in newer}


class CurveFitting(Spec):
    """How a file of bond quotes becomes zero yields. The keys are arguments of `fit_curves`."""

    method: str = "kernel_ridge"
    shortest: Maturity | None = None
    bills: bool = True
    date: Day | None = None
    settlement: StrictInt | Day | None = None
    coupon_frequency: Literal[1, 2, 4, 12] | None = None
    ex_dividend: int | None = Field(None, ge=0)
    extrapolate: bool = False

    @model_validator(mode="after")
    def _known_method(self) -> Self:
        from yieldlab.bonds.curves.registry import method_name

        method_name(self.method)
        return self


def _fitting(value: Any) -> Any:
    return {"method": value} if isinstance(value, str) else value


class Part(Spec):
    """One file: where to get it, how to read it, and what to take from it."""

    name: str = Field(min_length=1)
    url: Url | None = None
    sha256: Sha256 | None = None
    copies: tuple[Address, ...] = ()  # tried in turn where `url` fails
    units: str | None = None
    quote: str | None = None
    date_order: str | None = None
    maturity_unit: str | None = None
    curve: str | None = None
    sheet: str | None = None
    columns: tuple[Maturity, ...] = ()  # the maturity of every column, for a file whose headings do not say
    maturities: tuple[Maturity, ...] | None = None
    start: Day | None = None
    end: Day | None = None
    frequency: str | None = None
    weekday: str | None = None
    holds: Literal["surveys", "premia"] | None = None  # for a file that comes with the yields, for analyses to name
    curves: Annotated[CurveFitting | None, BeforeValidator(_fitting)] = None  # for a file of bond quotes

    @model_validator(mode="after")
    def _known_choices(self) -> Self:
        self._options()
        if self.frequency is not None and self.frequency not in sampling.PER_YEAR:
            raise unknown("frequency", self.frequency, sampling.PER_YEAR)
        if self.weekday is not None:
            sampling.weekday_number(self.weekday)
        if self.curves is not None:
            self._check_quotes()
        return self

    def _check_quotes(self) -> None:
        if given := [key for key in ("quote", "maturity_unit", "columns", "holds") if getattr(self, key)]:
            raise InputError(f"`{given[0]}` does not apply to a file of bond quotes. Leave it out, or `curves`.")
        if self.name.endswith(".npy"):
            raise InputError("A study takes bond quotes as a table, and not as arrays. Save them as CSV.")

    @model_serializer(mode="wrap")
    def _dump(self, handler: Any) -> dict[str, Any]:
        return _without_unused(handler(self), "copies", "columns", "holds", "curves")

    @property
    def addresses(self) -> list[Address]:
        first = [Address(url=self.url, sha256=self.sha256)] if self.url else []
        return [*first, *self.copies]

    def _options(self) -> Options:
        return Options(self.units, self.quote, self.date_order, self.maturity_unit, self.curve, self.sheet)

    def read(self, path: Path) -> YieldPanel:
        pinned = {one.lower() for one in (self.sha256, *(copy.sha256 for copy in self.copies)) if one}
        if self.sha256 and path.is_file() and (found := checksum(path)) not in pinned:
            raise InputError(f"{path} has SHA-256 {found}, not {self.sha256}. Get it again, or update sha256.")
        wanted = None if self.maturities is None else to_years_list(self.maturities)
        if self.curves is None:
            panel = read_one(path, self._options(), to_years_list(self.columns) if self.columns else wanted)
        else:
            panel = self._from_quotes(path, self.curves)
        try:
            return panel.select(wanted, self.start, self.end, self.frequency, self.weekday)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None

    def _from_quotes(self, path: Path, fitting: CurveFitting) -> YieldPanel:
        from yieldlab.curves import fit_curves

        reading = self.model_dump(include={"start", "end", "curve", "date_order", "units", "sheet"})
        # The panel keeps the warnings, and they appear under the study's tables.
        with warnings.catch_warnings(action="ignore", category=YieldlabWarning):
            curves = fit_curves(path, **reading, **fitting.model_dump(exclude={"extrapolate"}))
            return curves.panel(self.maturities, extrapolate=fitting.extrapolate)

    def fallback_warning(self, path: Path) -> str:
        """What to say of a download that its first address did not serve. Empty for any other file."""
        if not (failures := failures_before(path)):
            return ""
        return (
            f"{path.name} was taken from {origin(path)}, after other addresses failed ({'; '.join(failures)})."
            f"{self._ending(path)} To try them again, delete {path}."
        )

    def copy_note(self, path: Path) -> str:
        """What to say under a table if the file is a pinned copy of one that may have grown since."""
        pinned = {copy.sha256.lower() for copy in self.copies if copy.sha256}
        if self.sha256 or self.end or not pinned or checksum(path) not in pinned:
            return ""
        return f"{path.name} is a fixed copy, and not its publisher's latest file.{self._ending(path)}"

    def _ending(self, path: Path) -> str:
        """A sentence with the last date of a file of yields, before any selection of dates."""
        if self.holds:
            return ""
        whole = self.model_copy(update=dict.fromkeys(("start", "end", "frequency", "weekday")))
        return f" It ends on {whole.read(path).dates[-1]}."

    def find(self, search: Sequence[Path]) -> Path | None:
        given = Path(self.name).expanduser()
        for path in (given, *(Path(folder).expanduser() / given for folder in search)):
            if path.is_file():
                return path
        for folder in search:
            matches = [
                Path(parent, name)
                for parent, _, names in os.walk(Path(folder).expanduser())
                for name in names
                if name.lower() == given.name.lower() and Path(parent, name).is_file()
            ]
            if matches:
                return min(matches, key=lambda path: (path.name != given.name, len(path.parts), path))
        return None

    def download(self, folder: Path) -> Path:
        target = folder / Path(self.name).name
        checks: dict[str | None, Callable[[Path], object]] = {"surveys": read_surveys, "premia": read_premium}
        fetch(self.addresses, target, checks.get(self.holds, self.read))
        return target


def _parts(value: Any) -> Any:
    parts = [value] if isinstance(value, str | dict) else value
    if not isinstance(parts, list | tuple):
        return parts
    return [{"name": part} if isinstance(part, str) else part for part in parts]


class Recipe(Spec):
    """A data set: files joined by date or spliced in time, and the columns derived from them."""

    files: Annotated[tuple[Part, ...], BeforeValidator(_parts), Field(min_length=1)]
    strip: tuple[Maturity, ...] | tuple[tuple[Maturity, ...], ...] = ()
    interpolate: tuple[Maturity, ...] = ()
    longest: Maturity | None = None
    requote: Literal["bond_equivalent"] | None = None
    note: str = ""
    source: str = ""
    restricted: bool = False
    original: bool = False  # the very data of the paper that the study is compared with

    @model_serializer(mode="wrap")
    def _dump(self, handler: Any) -> dict[str, Any]:
        return _without_unused(handler(self), "strip", "original")

    def _strips(self) -> list[tuple[str, ...]]:
        single = tuple(one for one in self.strip if isinstance(one, str))
        return [single] if single else [one for one in self.strip if isinstance(one, tuple)]

    def locate(self, search: Sequence[Path], download_to: Path | None = None) -> list[Path]:
        """Each file's path: as given, else by name under the `search` folders, else downloaded to `download_to`.

        Raises `Unreachable` if every missing file has an address, and a plain `InputError` if one has none.
        """
        paths, problems, obtainable = [], [], True
        folders = [Path(folder) for folder in (*search, download_to) if folder is not None]
        for part in self.files:
            path, problem = part.find(folders), f"{part.name} was not found."
            if path is None and part.addresses and download_to is not None:
                try:
                    path = part.download(Path(download_to))
                except Unreachable as error:
                    problem = f"{part.name} could not be downloaded ({error})."
            if path is None:
                obtainable = obtainable and bool(part.addresses)
                get = f"Get it from {part.addresses[0].url} and put it" if part.addresses else "Put it"
                where = " or ".join(map(str, dict.fromkeys(folders))) or "the working directory"
                problems.append(f"{problem} {get}, named {Path(part.name).name}, in {where}.")
            else:
                paths.append(path)
        if problems:
            message = "\n".join([*problems, *([f"Source: {self.source}"] if self.source else [])])
            raise Unreachable(message) if obtainable else InputError(message)
        return paths

    def full_note(self, paths: Sequence[Path]) -> str:
        """The `note` for a sample that runs to the end of the data, with that end for each pinned copy."""
        copies = (part.copy_note(Path(path)) for part, path in zip(self.files, paths, strict=True))
        return " ".join(filter(None, dict.fromkeys([self.note, *copies])))

    def load(self, paths: Sequence[Path]) -> YieldPanel:
        """The panel, from one path for each of `files`."""
        if len(paths) != len(self.files):
            raise InputError(f"The data set has {len(self.files)} files, but {len(paths)} paths were given.")
        own = [(part, Path(path)) for part, path in zip(self.files, paths, strict=True) if not part.holds]
        if not own:
            raise InputError("The data set has no file of yields. Add one without `holds`.")
        panels = [part.read(path) for part, path in own]
        # Once maturities have been dropped, a second bootstrap would be coarser than the first.
        whole = all(part.maturities is None for part, _ in own)
        panel = (join_curves if whole else join)(panels, [path.name for _, path in own])
        if self.strip:
            panel = derive.stripped(panel, *map(to_years_list, self._strips()))
        for maturity in self.interpolate:
            panel = derive.interpolated(panel, to_years(maturity))
        if self.requote:
            panel = derive.as_bond_equivalent(panel)
        if self.longest:
            panel = derive.with_longest(panel, to_years(self.longest))
        return replace(panel, restricted=panel.restricted or self.restricted)
