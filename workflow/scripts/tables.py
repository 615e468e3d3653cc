from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

import sys
from pathlib import Path

from yieldlab.paper.exhibits import write_tables
from yieldlab.paper.results import Results
from yieldlab.paper.scorecard import write_scorecard
from yieldlab.pipeline.running import job

with job(snakemake, f"tables_{snakemake.params.study}") as project:
    results = Results(project, snakemake.params.study)
    write_scorecard(Path(snakemake.output.scorecard), results.name, results.scores)
    write_tables(results)
    for score in results.scores:
        if "Did you mean" in score.reason:
            print(f"Warning: the printed cell {','.join(score.key)} is {score.reason}", file=sys.stderr)
