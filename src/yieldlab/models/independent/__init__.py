"""Independent Gaussian or square-root factors, in closed form."""

from yieldlab.support.moved import forwarding

__getattr__ = forwarding(__name__)
