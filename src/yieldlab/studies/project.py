"""A folder with a config: its studies, the jobs that they need, and where their results go."""

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from yieldlab.data.download import Unreachable
from yieldlab.studies.description import Study, parse_study
from yieldlab.studies.fitting import finding_models
from yieldlab.studies.lineage import Lineage, can_be_restricted
from yieldlab.studies.montecarlo.replications import chunks
from yieldlab.studies.names import file_name, is_refused_by_windows
from yieldlab.studies.names import fingerprint as fingerprint
from yieldlab.studies.names import slug as slug
from yieldlab.studies.recipe import Part, Recipe
from yieldlab.support import lazy, limits, plugins, yamlfile
from yieldlab.support.documents import read_document
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.home import HOME as HOME
from yieldlab.support.home import PACKAGE as PACKAGE
from yieldlab.support.spec import Spec

# A study's Snakefile imports this module before its `configfile:` line, which is the only chance to check that file.
# That makes it an entry point of the pipeline, which lies above it and is therefore named and not imported.
if "snakemake.workflow" in sys.modules:
    lazy.load("yieldlab.pipeline", "snakemake_internals.read_config_strictly")()

read_yaml = yamlfile.load
QUICK_REPLICATIONS = 10
PACKED = Path("data", "packed", "packed.json")
# The workflow's rules, and the folders and files that lie beside a study's.
_RULES = ("all", "estimate", "simulate", "cells", "scorecard", "html", "tex", "pdf", "archive")
_FOLDERS = ("quick", "reference", "logs", "audit", "paper", "report", "tables", "figures")
_FILES = ("manifest.json", "README.md", "scorecard.csv", "archive.tar.gz", "rules.json")


class Config(Spec):
    """The keys of config.yaml. The manual shows these descriptions."""

    studies: list[str] = Field([], description="The studies to build: bundled ones by name, or paths of YAML files.")
    on_request: list[str] = Field(
        [], description="Further studies, which are built only when named as the target, outside the joint paper."
    )
    study: dict[str, Any] | None = Field(
        None, description="One description in place, with a `name`. `yieldlab init` writes this."
    )
    scale: Literal["full", "quick"] = Field(
        "full", description="`quick` runs at most 10 replications, and writes to `results/quick/` and `paper/quick/`."
    )
    data: Literal["bundled", "public"] = Field(
        "bundled", description="`public` takes data closer to the papers', and downloads them to `data/downloads/`."
    )
    data_dir: str | None = Field(None, description="A folder that is searched for data files by name.")
    datasets: dict[str, dict[str, Recipe]] = Field(
        {}, description="By study and data set, a recipe that replaces the study's own."
    )
    seed: NonNegativeInt = Field(1, description="The root of all random numbers.")
    replications: Annotated[PositiveInt, limits.at_most("replications")] | None = Field(
        None, description="One count for all experiments, in place of their own. Raising it keeps those already made."
    )
    chunk_seconds: PositiveFloat = Field(20.0, description="The length of a Monte Carlo job. It changes no result.")
    plugins: list[str] = Field([], description="Python files that register models, estimators, noises or uses.")
    manuscript: str | None = Field(None, description="Your own LaTeX file, which is built as `paper/manuscript.pdf`.")
    restricted: list[str] = Field([], description="Further files that may not be passed on, with `*` as a wildcard.")


class Makeable(NamedTuple):
    """What the Snakefile's rules can make. Only the process that reads the Snakefile knows."""

    named: Callable[[], Collection[str]] = tuple  # the outputs that have no wildcards
    includes: Callable[[str], bool] = ().__contains__


def shortened(path: Path | str) -> str:
    """Relative where it can be, so that a project can be moved."""
    whole = Path(path).absolute()
    here = Path.cwd()
    return (whole.relative_to(here) if whole.is_relative_to(here) else whole).as_posix()


def _check_study_names(names: list[str]) -> None:
    """Refuse a name that could not be a target and a folder of its own on this system."""
    if not names:
        raise InputError("config: there is nothing to run. List `studies`, or describe a `study`.")
    as_a_file = str.lower if sys.platform in ("win32", "darwin") else str
    rules = {*_RULES, *(f"{kind}_{name}" for name in names for kind in ("tables", "figures"))}
    files = set(map(as_a_file, (*_FOLDERS, *_FILES)))
    folders = list(map(as_a_file, names))
    for name in names:
        if folders.count(as_a_file(name)) > 1:
            owner = "another study"
        elif name in rules or as_a_file(name) in files:
            owner = "a rule, folder or file of the workflow"
        elif sys.platform == "win32" and is_refused_by_windows(name):
            owner = "Windows"
        else:
            continue
        raise InputError(f"config: the study name {name!r} is taken by {owner}. Choose another.")


class Project:
    """Paths are relative to the working directory unless `root` says otherwise."""

    def __init__(self, config: Mapping[str, Any], root: Path = Path()) -> None:
        self.config = Config.parse(dict(config), "config")
        self.root = root
        self.quick = self.config.scale == "quick"
        self.results = root / "results" / ("quick" if self.quick else "")
        self.paper = root / "paper" / ("quick" if self.quick else "")
        self._loaded: dict[str, Study] = {}
        self.model_files: dict[str, dict[str, Path]] = {}  # of the studies loaded, by the name that they give
        self._absent: dict[Recipe, list[str]] = {}
        self.failed_downloads: dict[str, str] = {}  # by file name, what went wrong
        self.fallbacks: list[str] = []  # a warning for each file that this run took from a copy
        self.makeable = Makeable()

    @cached_property
    def sources(self) -> dict[str, Path | None]:
        """Each study's name and file; None for the one in the config."""
        bundled = {path.stem: path for path in sorted((HOME / "workflow" / "studies").glob("*.yaml"))}
        found: list[tuple[str, Path | None]] = []
        for entry in (*self.config.studies, *self.config.on_request):
            if entry.endswith((".yaml", ".yml")):
                found.append((slug(Path(entry).stem), self.root / entry))
            elif entry in bundled:
                found.append((entry, bundled[entry]))
            else:
                raise unknown("study", entry, bundled)
        if self.config.study is not None:
            found.append((slug(str(self.config.study.get("name", "study"))), None))
        _check_study_names([name for name, _ in found])
        return dict(found)

    @cached_property
    def default_studies(self) -> list[str]:
        """Those that the default target builds and the paper holds."""
        on_request = {slug(Path(entry).stem) for entry in self.config.on_request}
        return [name for name in self.sources if name not in on_request]

    def study(self, name: str) -> Study:
        if name not in self._loaded:
            if name not in self.sources:
                raise unknown("study", name, self.sources)
            path = self.sources[name]
            inline = dict(self.config.study or {})
            inline.pop("name", None)
            data, source = (inline, "config: study") if path is None else (read_yaml(path), path.name)
            self.model_files[name] = {}
            for plugin in self.plugin_files:
                plugins.load(plugin)
            with finding_models(partial(self._find_model, name)):
                self._loaded[name] = study = parse_study(data, source, self.quick)
            for dataset in self.config.datasets.get(name, {}):
                if dataset not in study.data:
                    raise unknown(f"data set of {name}", dataset, study.data)
        return self._loaded[name]

    @cached_property
    def _packed(self) -> dict[str, str]:
        """In an unpacked archive, where each file went that a description names outside the project."""
        return read_document(self.root / PACKED, "packed")["files"] if (self.root / PACKED).is_file() else {}

    def _unpacked(self, name: str, folders: Sequence[Path]) -> str:
        """A search by name would confuse us/yields.csv with uk/yields.csv."""
        if name in self._packed and not any((folder / Path(name).expanduser()).is_file() for folder in folders):
            return str(self.root / self._packed[name])
        return name

    @cached_property
    def plugin_files(self) -> list[Path]:
        return [self.root / Path(self._unpacked(name, [self.root])).expanduser() for name in self.config.plugins]

    def code_behind(self, study: str, *parts: Any) -> list[Path]:
        """The source of the plugins that these parts of a study's description use."""
        self.study(study)
        return plugins.files_behind(
            [part.model_dump(mode="json") if isinstance(part, Spec) else part for part in parts]
        )

    def _find_model(self, study: str, name: str) -> Path:
        self.model_files[study][name] = path = Path(self._unpacked(name, [Path()]))
        return path

    def description_files(self, study: str) -> list[Path]:
        """The study's own YAML file, unless it stands in the config, and its model files."""
        self.study(study)
        return list(dict.fromkeys(filter(None, [self.sources[study], *self.model_files[study].values()])))

    def validate(self) -> None:
        """Refuse a mistake anywhere before the first job starts."""
        for name in (*self.sources, *self.config.datasets):
            self.study(name)
        if self.config.manuscript:
            self._check_manuscript(self.config.manuscript)
        if self.config.data_dir and not self._data_dir.is_dir() and not (self.root / PACKED).parent.is_dir():
            raise InputError(f"config: data_dir {self.config.data_dir} is not a folder.")

    def _check_manuscript(self, name: str) -> None:
        if not name.endswith(".tex"):
            raise InputError(f"config: the manuscript {name} must be a LaTeX file, whose name ends in .tex.")
        if shortened(name) in [(self.paper / f"{one}.tex").as_posix() for one in ("paper", "report", *self.sources)]:
            raise InputError(f"config: the workflow writes {name} itself. Move the manuscript to manuscript/main.tex.")
        if taken := {"manuscript", "submission"}.intersection(self.sources):
            raise InputError(f"config: the study name {min(taken)!r} is taken by the manuscript. Choose another.")

    @property
    def _data_dir(self) -> Path:
        return self.root / Path(self.config.data_dir or "").expanduser()

    def recipe(self, study: str, sample: str) -> Recipe | None:
        """None where the data are not to be had under this config."""
        name = self.study(study).samples[sample].data
        own = self.config.datasets.get(study, {}).get(name)
        dataset = self.study(study).data[name]
        return own or (self.config.data == "public" and dataset.public) or dataset.bundled

    @property
    def _folders(self) -> list[Path]:
        return [*([self._data_dir] if self.config.data_dir else []), self.root / "data", HOME / "data" / "raw"]

    def locate(self, recipe: Recipe, download: bool = True) -> list[Path]:
        folders = [Path(), *self._folders]
        parts = tuple(part.model_copy(update={"name": self._unpacked(part.name, folders)}) for part in recipe.files)
        awaited = [self._awaited(part) for part in parts]
        others = tuple(part for part, path in zip(parts, awaited, strict=True) if path is None)
        recipe = recipe.model_copy(update={"files": others})
        found = iter(recipe.locate(self._folders, self.root / "data" / "downloads" if download else None))
        return [path or next(found) for path in awaited]

    def _awaited(self, part: Part) -> Path | None:
        """Where one of the user's rules will put a file that is not there yet."""
        named = self.makeable.named()
        places = [Path(part.name), *(folder / part.name for folder in self._folders)]
        for place in places:
            if place.is_file():
                return None
            if shortened(place) in named:
                return place
        for path in map(Path, named):
            if path.name == Path(part.name).name and path.is_relative_to("data"):
                return path
        by_pattern = next((place for place in places if self.makeable.includes(shortened(place))), None)
        return by_pattern if by_pattern and not part.addresses and part.find(self._folders) is None else None

    @cached_property
    def lineage(self) -> Lineage:
        return Lineage.read(self.root)

    def is_listed(self, path: str) -> bool:
        """Whether the config's `restricted` names this file, or a folder that holds it."""
        names = [Path(path).name, path, *(folder.as_posix() for folder in Path(path).parents)]
        return any(fnmatch(name, Path(one).expanduser().as_posix()) for one in self.config.restricted for name in names)

    def is_restricted(self, file: Path) -> bool:
        """Whether the config lists this file as restricted, or one of the user's rules made it from such data."""
        path = shortened(file)
        is_derived = path in self.lineage.restricted and path in self.lineage.makers
        return (is_derived or self.is_listed(path)) and can_be_restricted(path)

    def reads_restricted_files(self, study: str, sample: str) -> bool:
        """Whether a sample is restricted by `is_restricted`, whatever its recipe and the reader say."""
        if self.config.restricted or self.lineage.restricted:
            with suppress(InputError):
                return any(map(self.is_restricted, self.sample_files(study, sample)))
        return False

    def find(self, name: str) -> Path:
        """Any other input file, looked for where data files are."""
        return self.locate(Recipe.parse({"files": [name]}, name), download=False)[0]

    def fetch(self, study: str) -> None:
        """Download what a study lacks. Jobs never do, so that they all see the same data and wait for no dead host."""
        for sample in self.study(study).samples:
            recipe = self.recipe(study, sample)
            for part in recipe.files if recipe and self.undownloaded(study, sample) else ():
                if part.name not in self.failed_downloads:
                    try:
                        is_new = part.find(self._folders) is None
                        (path,) = self.locate(Recipe(files=(part,)))
                        if is_new and (warning := part.fallback_warning(path)):
                            self.fallbacks.append(warning)
                    except Unreachable as error:
                        self.failed_downloads[part.name] = str(error)
                    self._absent.clear()

    def undownloaded(self, study: str, sample: str) -> list[str]:
        """The sample's files that have an address and are not here, unless it also lacks one that has none."""
        recipe = self.recipe(study, sample)
        if recipe is None or not any(part.addresses for part in recipe.files):
            return []
        if recipe not in self._absent:
            missing = [part for part in recipe.files if part.find(self._folders) is None]
            names = list(dict.fromkeys(part.name for part in missing))
            self._absent[recipe] = names if all(part.addresses for part in missing) else []
        return self._absent[recipe]

    def has_data(self, study: str, sample: str) -> bool:
        return self.recipe(study, sample) is not None and not self.undownloaded(study, sample)

    def sample_files(self, study: str, sample: str) -> list[Path]:
        """The input files of one sample; none if its data are not to be had."""
        recipe = self.recipe(study, sample)
        if recipe is None or self.undownloaded(study, sample):
            return []
        analyses = self.study(study).samples[sample].analyses
        further = [self.find(name) for analysis in analyses for name in analysis.files()]
        scripts = [path for analysis in analyses for path in analysis.code()]
        return [*self.locate(recipe, download=False), *further, *scripts, *self.code_behind(study, *analyses)]

    def sample_design(self, study: str, sample: str) -> str:
        """Everything in the config that one sample's results depend on."""
        recipe = self.recipe(study, sample)
        description = self.study(study).samples[sample]
        parts = [description.model_dump(mode="json", exclude={"title"}), recipe and recipe.model_dump(mode="json")]
        return fingerprint([*parts, self.config.seed])

    def experiments(self, study: str) -> list[str]:
        """Those that can run: one at estimated parameters needs its sample's data."""
        described = self.study(study).experiments
        return [name for name, one in described.items() if not one.sample or self.has_data(study, one.sample)]

    def stream(self, study: str, experiment: str) -> str:
        """The name that seeds an experiment's replications."""
        return f"{study}/{self.study(study).experiments[experiment].same_draws_as or experiment}"

    def experiment_design(self, study: str, experiment: str) -> str:
        """Everything in the config that one replication depends on."""
        design = self.study(study).experiments[experiment].design()
        return fingerprint([design, self.config.seed, self.stream(study, experiment)])

    def chunks(self, study: str, experiment: str) -> dict[Path, range]:
        one = self.study(study).experiments[experiment]
        usual = min(one.replications, QUICK_REPLICATIONS) if self.quick else one.replications
        # A single draw stays one, however many replications are asked for.
        count = usual if one.replications == 1 else self.config.replications or usual
        folder = self.results / study / "replications" / self.file_name(study, "experiments", experiment)
        ranges = chunks(count, one.seconds, self.config.chunk_seconds, usual)
        return {folder / f"{numbers.start}-{numbers.stop}.csv": numbers for numbers in ranges}

    def sample_path(self, study: str, sample: str) -> Path:
        return self.results / study / "samples" / f"{self.file_name(study, 'samples', sample)}.json"

    def file_name(self, study: str, kind: Literal["samples", "experiments", "tables", "figures"], name: str) -> str:
        """What one of a study's parts is called on disk, without an extension."""
        parts = getattr(self.study(study), kind)
        return file_name(name, parts if isinstance(parts, dict) else [str(part.get("id")) for part in parts])
