"""Noise that is independent over time and across maturities."""

from yieldlab.measurement.noise.base import Noise


class WhiteNoise(Noise):
    name = "white"
