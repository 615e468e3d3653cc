"""Compiled kernels that know no finance."""
