"""Cells to tables, figures, scorecard, paper and report."""
