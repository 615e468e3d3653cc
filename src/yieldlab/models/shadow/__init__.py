"""Gaussian models with a lower bound under the short rate."""
