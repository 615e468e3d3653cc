"""One file per method; each returns a Fit."""
