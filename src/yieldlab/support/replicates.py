"""What every kind of replication shares: its random numbers, and the ways in which it may fail."""

import hashlib

import numpy as np

from yieldlab.support.errors import InputError

# What estimation on an unlucky sample can raise. Anything else is a bug and stops the run.
FAILURES = (InputError, ArithmeticError, np.linalg.LinAlgError)


def generator(seed: int, stream: str, replication: int) -> np.random.Generator:
    """The random numbers of one replication, which depend on no other."""
    identity = int.from_bytes(hashlib.sha256(stream.encode()).digest()[:8])
    return np.random.default_rng([seed, identity, replication])
