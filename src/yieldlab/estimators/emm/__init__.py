"""The efficient method of moments, with its simulators and score generators."""

from yieldlab.support.moved import forwarding

__getattr__ = forwarding(__name__)
