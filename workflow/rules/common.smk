"""The validated project, and what the rules ask of it."""

import os
import re
import shutil
import sys
from contextlib import suppress
from functools import cache, partial
from types import SimpleNamespace

from yieldlab.audit import manifest, readme
from yieldlab.support.errors import InputError
from yieldlab.support.files import write_text
from yieldlab.pipeline import freshness, own_rules, plan, recovery
from yieldlab.pipeline import snakemake_internals as internals
from yieldlab.paper import document, exhibits, scorecard
from yieldlab.paper.results import reasons_of
from yieldlab.studies.jobs import refusals
from yieldlab.studies.project import HOME, Makeable, Project, shortened
from yieldlab.pipeline.settings import settings_of

IS_MAIN_PROCESS = internals.is_main_process(workflow)
IS_MODULE = internals.is_module(workflow)


def say(message):
    print(message, file=sys.stderr, flush=True)


def refuse(error):
    say(f"Error: {error}")
    sys.exit(2)


try:
    SETTINGS = settings_of(config, list(dict.fromkeys(map(shortened, internals.config_files(workflow)))))
    if IS_MODULE:
        SETTINGS["rules"] = internals.rule_name(workflow, "*")
    project = Project(config)
    project.validate()
    STUDIES, ALL_STUDIES = project.default_studies, list(project.sources)
    EXHIBITS = {name: exhibits.exhibits_of(project, name) for name in ALL_STUDIES}
    for name in ALL_STUDIES:
        reasons_of(project, name)
        if internals.has_rule(workflow, internals.rule_name(workflow, name)):
            raise InputError(f"config: the study name {name!r} is taken by a rule of the Snakefile. Choose another.")
    if any(internals.moves_outputs(workflow, f"{folder}/") for folder in ("results", "paper")):
        raise InputError("yieldlab's rules write to results/ and paper/. Leave out the module's `prefix`.")
except InputError as error:
    refuse(error)

RESULTS, PAPER = project.results.as_posix(), project.paper.as_posix()
LOGS = f"{RESULTS}/logs"
HAS_TEX = shutil.which("pdflatex") is not None
# The jobs that are out of date, and the studies whose cells this run's targets need.
_STALE = []
_REACHED = {}
# A dry run, --dag and the like only look. They download nothing and change no file.
_RUN = SimpleNamespace(is_real=False, is_alone=False, recorder=None)
# These are first asked once all rules have been read.
project.makeable = Makeable(cache(partial(internals.own_outputs, workflow)), partial(internals.is_made_by_a_rule, workflow))


wildcard_constraints:
    study="|".join(map(re.escape, ALL_STUDIES)),
    document="|".join(map(re.escape, ["paper", "report", *ALL_STUDIES])),
    sample="[^/]+",
    experiment="[^/]+",
    start=r"\d+",
    stop=r"\d+",


@cache
def say_once(message):
    say(message)


@cache
def fetch(study):
    if _RUN.is_real:
        project.fetch(study)
    else:
        for sample in project.study(study).samples:
            for name in project.undownloaded(study, sample):
                say_once(f"A real run would first download {name}, and then run the jobs that use it.")
    for failure in (*project.failed_downloads.values(), *project.fallbacks):
        say_once(f"Warning: {failure}")


def planned(rule, wildcards):
    step = plan.step_of(project, rule, dict(wildcards.items()))
    if step is None:
        raise InputError(f"The config has no {' '.join(wildcards)}. Ask for another target.")
    return step


def inputs_of(name):
    """A job's inputs. Snakemake asks for them as it builds its graph, which is when a stale job can still be forced."""

    def inputs(wildcards):
        try:
            study = wildcards.get("study") or name.partition("_")[2]
            if study and IS_MAIN_PROCESS:
                fetch(study)
            step = planned(name, wildcards)
            internals.ignore_dates(workflow, step.outputs)
            if IS_MAIN_PROCESS:
                force_if_stale(step)
            given = step.given_files(project.makeable.includes)
        except InputError as error:
            refuse(error)
        if name == "cells":
            _REACHED[study] = True
        if name in ("estimate", "simulate"):
            given += map(shortened, project.description_files(study))
        return step.made + as_inputs(given)

    return inputs


def data_file(name):
    """An input for a rule of the user's own. The file is looked for by name, as a study's data are."""

    def found(wildcards):
        try:
            return shortened(project.find(name))
        except InputError as error:
            refuse(error)

    return found


def as_inputs(paths):
    """The files that none of our rules makes. Snakemake would take braces in a name for a wildcard."""
    named = [path for path in paths if "{" not in path]
    return [path if internals.is_made_by_a_rule(workflow, path) else ancient(path) for path in named]


def force_if_stale(step):
    """A job that has no outputs yet needs no forcing: those that read them are stale, and Snakemake does the rest."""
    if any(map(os.path.exists, step.outputs)) and (reason := freshness.reason_to_run(project, step)):
        _STALE.append(step)
        internals.force(workflow, step.outputs)
        if not any(reason.startswith(path) for path in step.made):  # the job before has given the cause
            say_once(f"Some results are out of date: {reason}.")


def param_of(rule, key):
    return lambda wildcards: planned(rule, wildcards).params[key]


def longest_first(wildcards):
    """So that the cores finish together. It stays under the samples' priority of 1."""
    experiment = project.study(wildcards.study).experiments[planned("simulate", wildcards).params["name"]]
    seconds = experiment.seconds * (int(wildcards.stop) - int(wildcards.start))
    return seconds / (seconds + project.config.chunk_seconds)


LONGEST_FIRST = longest_first if internals.priorities_may_be_functions() else 0


def same_environment(wildcards):
    """No conda environment, even under --sdm conda: jobs must run the yieldlab that read this file and planned them."""
    return None


def settings(wildcards, input):
    """Snakemake does not rerun a job for a change in a parameter that takes `input`."""
    return SETTINGS


def documents(paper, report):
    return [f"{PAPER}/{report}.html", f"{PAPER}/{paper}.tex"] + [f"{PAPER}/{paper}.pdf"] * HAS_TEX


def sweep():
    for path in freshness.sweep(project):
        say(f"Removed {path}, which the config no longer has.")


def prepare():
    """Carry on after a run that was killed. It may have died after its last job, and then no handler will be called."""
    _RUN.is_real = True
    internals.run_scripts_in_workers()
    if IS_MODULE:
        internals.add_handlers(workflow, onstart=start, onsuccess=succeed, onerror=conclude)
    _RUN.is_alone = recovery.claim()
    if _RUN.is_alone:
        write_trail()
    internals.around_the_graph(workflow, before=start_recording, after=record_what_was_found)


def start_recording():
    try:
        still_makes = partial(internals.rule_makes, workflow)
        _RUN.recorder = own_rules.Recorder(project, internals.own_sources(workflow), still_makes)
    except InputError as error:
        refuse(error)
    internals.after_own_jobs(_RUN.recorder.finished)


def record_what_was_found():
    _RUN.recorder.found(internals.own_jobs_done(workflow))
    if _RUN.is_alone and _RUN.recorder.has_news:
        write_trail()


def start():
    if not _RUN.is_real:
        return
    sweep()
    for step in _STALE:
        for copy in freshness.keep_edited(project, step):
            say(f"An edited output will be made again. The edited one is kept as {copy}.")


def finish():
    """After a run of some of the studies, the joint scorecard holds those that have results."""
    if not _RUN.is_real:
        return
    sweep()  # again, as a Snakefile's own `onstart` takes the place of ours
    parts = [path for study in STUDIES if (path := project.results / study / "scorecard.csv").exists()]
    joint, text = project.results / "scorecard.csv", scorecard.joined(parts)
    if parts and (not joint.exists() or joint.read_text(encoding="utf-8") != text):
        write_text(joint, text)
    if not HAS_TEX:
        say(document.NO_TEX)


def say_what_is_missing():
    for study in _REACHED:
        with suppress(InputError):  # the run stopped before this study's cells
            for line in refusals(project, study):
                say(f"Refused: {line}")
    for failure in project.failed_downloads.values():
        say(f"Left out for want of data: {failure} The next run tries again.")


def write_trail():
    if _RUN.is_real:
        try:
            if manifest.is_behind(project.results):
                readme.write_trail(project.results)
        except InputError as error:
            say(f"The audit trail is incomplete: {error}")


def conclude():
    write_trail()
    say_what_is_missing()


def succeed():
    finish()
    conclude()


if IS_MAIN_PROCESS:
    internals.before_a_real_run(workflow, prepare)
