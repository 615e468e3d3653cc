"""The machinery of a build: what each job reads and writes, whether it must run, and the process that runs it."""
