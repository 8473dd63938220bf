"""Random streams named by what they are for, so that no result depends on the order of jobs."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.files import digest


def stream(*purpose: Any) -> np.random.Generator:
    return np.random.default_rng(int(digest(*purpose), 16))
