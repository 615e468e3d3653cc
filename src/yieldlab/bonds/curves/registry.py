"""The methods by name."""

from yieldlab.bonds.curves.fama_bliss import FamaBliss
from yieldlab.bonds.curves.kernel_ridge import KernelRidge
from yieldlab.bonds.curves.nelson_siegel import NelsonSiegel
from yieldlab.bonds.curves.section import SHORT_TERM, Method
from yieldlab.bonds.curves.svensson import Svensson
from yieldlab.support.errors import unknown

METHODS: dict[str, Method] = {
    "kernel_ridge": KernelRidge("Kernel ridge", fewest=3),
    "fama_bliss": FamaBliss("Fama-Bliss", fewest=3),
    "svensson": Svensson("Svensson", fewest=7, shortest=SHORT_TERM),
    "nelson_siegel": NelsonSiegel("Nelson-Siegel", fewest=5, shortest=SHORT_TERM),
}


def method_name(name: str) -> str:
    """Return the name as `METHODS` spells it."""
    key = str(name).lower().replace("-", "_")
    if key not in METHODS:
        raise unknown("method", name, METHODS)
    return key
