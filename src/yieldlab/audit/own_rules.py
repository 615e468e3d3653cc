"""The user's own rules in the audit: what can be said of their files, and what cannot."""

from pathlib import Path

from yieldlab.audit.findings import Findings
from yieldlab.audit.manifest import Manifest, inside
from yieldlab.studies.lineage import RuleJob
from yieldlab.support.files import checksum


def report_own_rules(findings: Findings, manifest: Manifest) -> None:
    """Say what was not checked. `check_files` compares the checksums of these rules' files with all the others."""
    jobs = manifest.lineage.jobs
    if names := ", ".join(dict.fromkeys(job.rule for job in jobs)):
        findings.done.append(f"the inputs, scripts and outputs of the Snakefile's own rules, by checksum: {names}")
        findings.not_done.append(f"what the Snakefile's own rules compute, since they were not run again: {names}")
    for job in jobs:
        if not job.finished:
            outputs = ", ".join(job.outputs)
            findings.not_done.append(f"that rule {job.rule} made {outputs}: no run of it was recorded")
        if unchecked := [*job.unchecked, *(path for path in job.temporary if not Path(path).is_file())]:
            findings.not_done.append(f"temporary or remote files of rule {job.rule}: {', '.join(unchecked)}")
    checked = dict(manifest.files)
    for path, sha256 in manifest.lineage.sources.items():
        if path in checked:
            continue
        if not Path(path).is_file():
            findings.faults += [f"{path} is missing"] if inside(path) else []
        elif checksum(path) != sha256:
            findings.not_done.append(f"{path}, which has changed since the last run")


def outputs_to_force(manifest: Manifest) -> list[str]:
    """One output of each job whose files are at fault. Snakemake goes by dates, and may see no need to run it."""
    return [job.target for job in manifest.lineage.jobs if _is_at_fault(manifest, job)]


def _is_at_fault(manifest: Manifest, job: RuleJob) -> bool:
    return any(manifest.fault(*file) for file in job.files.items())
