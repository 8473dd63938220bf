"""Seeds random streams by their purpose, so that no result depends on the order of jobs."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.files import digest


def stream(*purpose: Any) -> np.random.Generator:
    """Return a random generator whose seed depends only on the arguments."""
    return np.random.default_rng(int(digest(*purpose), 16))
