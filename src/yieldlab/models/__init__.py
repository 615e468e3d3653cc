"""Loadings, moments, densities and simulation."""
