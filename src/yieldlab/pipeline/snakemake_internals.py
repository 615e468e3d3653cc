"""Every use of Snakemake's private parts. Each function says what Snakemake has no public way to do.

Where a version of Snakemake lacks the part that a function replaces, that part is left as it is.
"""

import atexit
import base64
import inspect
import os
import shutil
import sys
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from yieldlab.pipeline import workers
from yieldlab.pipeline.settings import read_config
from yieldlab.studies.lineage import OwnJob
from yieldlab.support.errors import InputError
from yieldlab.support.user_code import is_code

STATE = Path(".snakemake")
# What asks for a process of the job's own, by the names that Snakemake's scripts have for it.
_APART = ("conda_env", "container_img", "env_modules", "bench_record", "shadow_dir")
_DEFAULT_RATE_LIMIT = (100, 1)  # jobs, in so many seconds
# The outputs of the jobs whose records decide whether they run.
_recorded_outputs: set[str] = set()


def read_config_strictly() -> None:
    """Read a Snakefile's `configfile:` with our loader. Snakemake's takes only UTF-8, and allows a repeated key."""
    module: Any = sys.modules.get("snakemake.common.configfile")
    theirs = getattr(module, "_load_configfile", None)
    if theirs is None or theirs.__module__ == __name__:
        return

    def ours(source: Any, filetype: str = "Config") -> Any:
        if filetype != "Config" or not isinstance(source, str | os.PathLike):
            return theirs(source, filetype)
        try:
            config = read_config(source)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
        return theirs(source) if "__use_yte__" in config else config

    module._load_configfile = ours


def config_files(workflow: Any) -> list[str]:
    """Return the config files in the order in which they apply. Those of --configfile come last."""
    return sorted(workflow.configfiles, key=lambda path: path in workflow.overwrite_configfiles)


def is_main_process(workflow: Any) -> bool:
    """Whether this is the process that the user started, and not one that runs a job on a cluster's node."""
    return bool(workflow.is_main_process)


def is_module(workflow: Any) -> bool:
    """Whether the rules that are being read were asked for by `use rule ... from`."""
    return workflow.modifier.base_snakefile is not None


def rule_name(workflow: Any, name: str) -> str:
    """Return the name that one of the rules being read gets, after the `as` of `use rule`."""
    return str(workflow.modifier.modify_rulename(name)) if is_module(workflow) else name


def moves_outputs(workflow: Any, path: str) -> bool:
    """Whether the `prefix` or `replace_prefix` of the module that is being read would move this output."""
    return is_module(workflow) and workflow.modifier.modify_path(path, "output") != path


def has_rule(workflow: Any, name: str) -> bool:
    """Whether a rule of this name has been read."""
    return bool(workflow.is_rule(name))


def is_made_by_a_rule(workflow: Any, path: str) -> bool:
    """Whether any rule, such as one that the user added, has this output."""
    return any(rule.is_producer(path) for rule in workflow.rules)


def _is_ours(rule: Any) -> bool:
    return Path(str(rule.snakefile)).resolve().parent == workers.SCRIPTS.with_name("rules").resolve()


def _own_rules(workflow: Any) -> list[Any]:
    return [rule for rule in workflow.rules if not _is_ours(rule)]


def own_outputs(workflow: Any) -> list[str]:
    """Return the outputs of the user's own rules that have no wildcards."""
    outputs = [output for rule in _own_rules(workflow) for output in rule.output]
    return [Path(output).as_posix() for output in outputs if not output.contains_wildcard()]


def rule_makes(workflow: Any, name: str, path: str) -> bool:
    """Whether there is a rule of this name, and it has this output."""
    return has_rule(workflow, name) and bool(workflow.get_rule(name).is_producer(path))


def _script_of(rule: Any) -> str:
    """Return the path of a rule's script or notebook. Its name may hold wildcards."""
    script = rule.script or rule.notebook
    return os.path.join(_location(rule.basedir), str(script)) if script else ""


def _location(source: Any) -> str:
    """Return the path or address of a source file. Later versions of Snakemake ask whether to hide its secrets."""
    locate = getattr(source, "get_path_or_uri", None)
    if locate is None:
        return str(source)
    return str(locate(secret_free=True) if "secret_free" in inspect.signature(locate).parameters else locate())


def own_sources(workflow: Any) -> list[str]:
    """Return the user's Snakefiles, and the scripts and conda environments of all their rules."""
    rules = _own_rules(workflow)
    ours = workers.SCRIPTS.with_name("rules").resolve()
    files = [file for file in map(_location, workflow.included) if Path(file).resolve().parent != ours]
    files += map(_script_of, rules)
    files += [str(path) for rule in rules for path in rule.input if isinstance(path, str) and is_code(path)]
    files += [os.path.join(_location(one.basedir), one.conda_env) for one in rules if isinstance(one.conda_env, str)]
    return files


def own_targets(workflow: Any) -> list[str]:
    """Return the files that the rule `all`, or else the default target, asks for."""
    name = "all" if has_rule(workflow, "all") else workflow.default_target
    rule = workflow.get_rule(name) if name else None
    if rule is None or _is_ours(rule) or rule.has_wildcards():
        return []
    return list(map(str, rule.expand_input({})[0]))


def _described(job: Any) -> OwnJob:
    from snakemake.io import is_flagged

    script = _script_of(job.rule)
    with suppress(Exception):  # a folder's name may hold braces too
        script = job.format_wildcards(script)
    temporary = [str(path) for path in job.output if is_flagged(path, "temp")]
    return OwnJob(
        rule=job.rule.name,
        inputs=list(map(str, job.input)),
        outputs=list(map(str, job.output)),
        script=script,
        command=job.rule.shellcmd or "",
        filled_command=job.shellcmd if job.is_shell else "",
        temporary=temporary,
    )


def after_own_jobs(finished: Callable[[OwnJob], None]) -> None:
    """Call `finished` when a job of the user's own has made its outputs, and before any job reads them.

    Snakemake has handlers only for a whole run.
    """
    from snakemake.jobs import Job

    theirs = Job.postprocess

    async def postprocess(job: Any, *arguments: Any, **keywords: Any) -> None:
        await theirs(job, *arguments, **keywords)
        if job.output and not _is_ours(job.rule) and not keywords.get("error"):
            finished(_described(job))

    Job.postprocess = postprocess


def own_jobs_done(workflow: Any) -> list[OwnJob]:
    """Return the user's own jobs in this run's graph that Snakemake sees no need to run."""
    jobs = [job for job in workflow.dag.jobs if job.output and not _is_ours(job.rule)]
    return [_described(job) for job in jobs if not workflow.dag.needrun(job)]


def around_the_graph(workflow: Any, before: Callable[[], None], after: Callable[[], None]) -> None:
    """Call these before and after the job graph is built. `onstart` is not called where there is nothing to do."""
    theirs = workflow._build_dag

    def ours(*arguments: Any, **keywords: Any) -> None:
        before()
        theirs(*arguments, **keywords)
        after()

    workflow._build_dag = ours


def priorities_may_be_functions() -> bool:
    """Whether a rule's `priority` may depend on its wildcards. An older Snakemake takes only a number."""
    from snakemake.rules import Rule

    return hasattr(Rule, "expand_priority")


def force(workflow: Any, outputs: Iterable[str]) -> None:
    """Have the job that makes these files run, as --forcerun would. It works while the job graph is being built."""
    workflow.dag.forcefiles.update(outputs)


def before_a_real_run(workflow: Any, prepare: Callable[[], None]) -> None:
    """Call `prepare` before the job graph of a run is built, but not for a dry run, --touch, --dag and the like.

    A Snakefile is read before Snakemake says what it is wanted for, and `onstart` comes after the graph and the lock.
    """
    execute = workflow.execute
    has_own_scheduling = not is_module(workflow)

    def ours(**arguments: Any) -> Any:
        executor = arguments["executor_plugin"].common_settings
        if executor.dryrun_exec:
            workflow.dag_settings.force_incomplete = True  # a real run would redo the jobs of a killed one
        elif not executor.touch_exec:
            prepare()
        if has_own_scheduling:
            arguments |= _schedule_greedily(workflow, arguments)
            if executor.local_exec:
                _lift_rate_limit(workflow)
        return execute(**arguments)

    workflow.execute = ours


def _schedule_greedily(workflow: Any, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Choose the greedy scheduler unless the command names one, and return the arguments of `execute` that change.

    The default one calls a solver that crashes on Apple's processors. A profile would not reach existing studies.
    """
    settings = workflow.scheduling_settings
    is_named = any(word.partition("=")[0] == "--scheduler" for word in sys.argv)
    if settings.scheduler != "ilp" or is_named:
        return {}
    settings.scheduler = "greedy"
    if "scheduler_plugin" not in arguments:  # before schedulers became plugins
        return {}
    from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

    plugin = SchedulerPluginRegistry().get_plugin("greedy")
    return {"scheduler_plugin": plugin, "scheduler_settings": arguments["greedy_scheduler_settings"]}


def _lift_rate_limit(workflow: Any) -> None:
    """Drop the default limit on jobs a second. Each finished job would leave a timer that then fires every second."""
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT:
        workflow.scheduling_settings.max_jobs_per_timespan = None


def add_handlers(workflow: Any, **handlers: Callable[[], None]) -> None:
    """Call these before the workflow's own `onstart`, `onsuccess` and `onerror`. Snakemake ignores a module's."""

    def add(event: str, handler: Callable[[], None]) -> None:
        theirs = getattr(workflow, f"_{event}")

        def both(log: Any) -> None:
            handler()
            theirs(log)

        setattr(workflow, f"_{event}", both)

    for event, handler in handlers.items():
        add(event, handler)


def ignore_dates(workflow: Any, outputs: Iterable[str]) -> None:
    """Keep dates, and the paths of its inputs, from rerunning or stopping the job that makes these files.

    No setting turns that off for some rules only. It works while the job graph is being built.
    """
    _recorded_outputs.update(outputs)
    if "input_changed" not in vars(workflow.persistence):
        _ignore_moved_inputs(workflow.persistence)
        _ignore_future_inputs(workflow.dag)
        _ignore_newer_files()


def _is_recorded(job: Any) -> bool:
    return not _recorded_outputs.isdisjoint(job.output)


def _ignore_moved_inputs(persistence: Any) -> None:
    theirs = persistence.input_changed

    def input_changed(job: Any, file: Any = None) -> Any:
        return () if _is_recorded(job) else theirs(job, file=file)

    persistence.input_changed = input_changed


def _ignore_future_inputs(dag: Any) -> None:
    theirs: Any = getattr(dag, "check_output_mtime", None)

    async def check_output_mtime(job: Any, *arguments: Any) -> None:
        if not _is_recorded(job):
            await theirs(job, *arguments)

    if theirs:
        dag.check_output_mtime = check_output_mtime


def _ignore_newer_files() -> None:
    from snakemake.jobs import Job

    their_date: Any = getattr(Job, "output_mintime", None)
    their_outputs: Any = getattr(Job, "outputs_older_than_script_or_notebook", None)
    if their_date is None or their_outputs is None or their_outputs.__module__ == __name__:
        return

    async def output_mintime(job: Any) -> Any:
        return float("inf") if _is_recorded(job) else await their_date.fget(job)

    async def outputs_older_than_script(job: Any) -> AsyncIterator[Any]:
        if not _is_recorded(job):
            async for output in their_outputs(job):
                yield output

    Job.output_mintime = property(output_mintime)
    Job.outputs_older_than_script_or_notebook = outputs_older_than_script


def run_scripts_in_workers() -> None:
    """Give our scripts to workers that outlive a job. Snakemake would start a process for each."""
    try:
        from snakemake.script import PythonScript

        theirs = PythonScript.execute_script
    except (ImportError, AttributeError):
        return
    if not theirs.__module__.startswith("snakemake"):
        return
    pool = workers.Workers()
    atexit.register(pool.close)

    def ours(script: Any, name: str, *arguments: Any, **keywords: Any) -> None:
        if not _can_share(script):
            theirs(script, name, *arguments, **keywords)
            return
        try:
            pool.run(name, str(script.resources.get("tmpdir") or ""))
        except workers.JobFailed as failure:
            raise failure.with_traceback(None) from None  # Snakemake would list our frames, which tell a user nothing

    PythonScript.execute_script = ours


def _can_share(script: Any) -> bool:
    """Whether a script may run in a worker. A user's own may leave anything behind in its process."""
    try:
        is_ours = script.is_local and Path(script.local_path).resolve().parent == workers.SCRIPTS.resolve()
        return is_ours and all(getattr(script, name) is None for name in _APART)
    except (AttributeError, TypeError):
        return False


def is_locked() -> bool:
    """Whether a run, dead or alive, holds Snakemake's lock on this folder."""
    return any((STATE / "locks").glob("*.lock"))


def unlock() -> None:
    """Do what `snakemake --unlock` does."""
    shutil.rmtree(STATE / "locks")


def unfinished_outputs() -> Iterator[tuple[Path, Path]]:
    """Yield each output of a job that was begun and not finished, with the file that marks it so."""
    folder = STATE / "incomplete"
    for marker in [path for path in folder.rglob("*") if path.is_file()]:
        # A marker's name is the output's path in base 64. A long one is cut into folders that start with @.
        with suppress(ValueError):
            name = "".join(part.removeprefix("@") for part in marker.relative_to(folder).parts)
            yield Path(base64.urlsafe_b64decode(name).decode()), marker
