"""Bonds priced by a fitted model."""
