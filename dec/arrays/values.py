"""Objects that are values: they pickle without what they have derived, and stay read-only."""

from functools import cached_property
from typing import Any

import numpy as np


class Value:
    """Every cache of a subclass is a `cached_property`, and a copy finds it anew."""

    def __getstate__(self) -> dict[str, Any]:
        kind = type(self)
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(kind, name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in state.values():
            for part in value if isinstance(value, tuple) else [value]:
                if isinstance(part, np.ndarray):
                    part.flags.writeable = False
        vars(self).update(state)
