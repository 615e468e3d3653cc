"""The validated project, and what the rules ask of it."""

import os
import re
import shutil
import sys
from contextlib import suppress
from functools import cache

from snakemake.rules import Rule

from yieldlab.audit import manifest, readme
from yieldlab.errors import InputError
from yieldlab.files import write_text
from yieldlab.pipeline import freshness, plan, workers
from yieldlab.reporting import document, exhibits, scorecard
from yieldlab.reporting.results import reasons_of
from yieldlab.studies.jobs import refusals
from yieldlab.studies.project import HOME, Project, shortened
from yieldlab.pipeline.settings import settings_of

if workflow.is_main_process:
    workers.take_over()


def say(message):
    print(message, file=sys.stderr, flush=True)


def refuse(error):
    say(f"Error: {error}")
    sys.exit(2)


try:
    # Those of --configfile come last, as they win.
    _files = sorted(workflow.configfiles, key=lambda path: path in workflow.overwrite_configfiles)
    SETTINGS = settings_of(config, list(dict.fromkeys(map(shortened, _files))))
    project = Project(config)
    project.validate()
    STUDIES, ALL_STUDIES = project.default_studies, list(project.sources)
    EXHIBITS = {name: exhibits.exhibits_of(project, name) for name in ALL_STUDIES}
    for name in ALL_STUDIES:
        reasons_of(project, name)
        if workflow.is_rule(name):
            raise InputError(f"config: the study name {name!r} is taken by a rule of the Snakefile. Choose another.")
except InputError as error:
    refuse(error)

RESULTS, PAPER = project.results.as_posix(), project.paper.as_posix()
LOGS = f"{RESULTS}/logs"
ENVIRONMENT = str(HOME / "environment.yml")
HAS_TEX = shutil.which("pdflatex") is not None
# The jobs that are out of date, and the studies whose cells this run's targets need.
_STALE, _REACHED = [], {}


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
    project.fetch(study)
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
            if study and workflow.is_main_process:
                fetch(study)
            step = planned(name, wildcards)
            if workflow.is_main_process:
                force_if_stale(step)
            given = step.given_files()
        except InputError as error:
            refuse(error)
        if name == "cells":
            _REACHED[study] = True
        # Snakemake would go by a data file's date, and read braces in its name. It need only know those a rule makes.
        return step.made + [path for path in given if any(one.is_producer(path) for one in workflow.rules)]

    return inputs


def force_if_stale(step):
    """A job that has no outputs yet needs no forcing: those that read them are stale, and Snakemake does the rest."""
    if any(map(os.path.exists, step.outputs)) and (reason := freshness.reason_to_run(project, step)):
        _STALE.append(step)
        workflow.dag.forcefiles.update(step.outputs)
        if not any(reason.startswith(path) for path in step.made):  # the job before has given the cause
            say_once(f"Some results are out of date: {reason}.")


def param_of(rule, key):
    return lambda wildcards: planned(rule, wildcards).params[key]


def longest_first(wildcards):
    """So that the cores finish together. It stays under the samples' priority of 1."""
    experiment = project.study(wildcards.study).experiments[planned("simulate", wildcards).params["name"]]
    seconds = experiment.seconds * (int(wildcards.stop) - int(wildcards.start))
    return seconds / (seconds + project.config.chunk_seconds)


# An older Snakemake takes only a number.
LONGEST_FIRST = longest_first if hasattr(Rule, "expand_priority") else 0


def settings(wildcards, input):
    """Snakemake does not rerun a job for a change in a parameter that takes `input`."""
    return SETTINGS


def documents(paper, report):
    return [f"{PAPER}/{report}.html", f"{PAPER}/{paper}.tex"] + [f"{PAPER}/{paper}.pdf"] * HAS_TEX


def sweep():
    for path in freshness.sweep(project):
        say(f"Removed {path}, which the config no longer has.")


def lift_rate_limit():
    """Snakemake's default limit is for clusters. Each finished job leaves it a timer that then fires every second."""
    with suppress(AttributeError):
        limiter = workflow.scheduler.job_rate_limiter
        if workflow.local_exec and (limiter.max_jobs, limiter.timespan) == (100, 1):
            workflow.scheduler.job_rate_limiter = None


def start():
    if not workflow.is_main_process:
        return
    lift_rate_limit()
    sweep()
    for step in _STALE:
        for copy in freshness.keep_edited(project, step):
            say(f"An edited output will be made again. The edited one is kept as {copy}.")


def finish():
    """After a run of some of the studies, the joint scorecard holds those that have results."""
    if not workflow.is_main_process:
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
    if workflow.is_main_process:
        try:
            if manifest.is_behind(project.results):
                readme.write_trail(project.results)
        except InputError as error:
            say(f"The audit trail is incomplete: {error}")
