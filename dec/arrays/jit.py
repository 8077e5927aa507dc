"""Compilation by numba, for the few loops that are sequential by nature."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, Generic, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class compiled(Generic[Arguments, Result]):
    """Decorate a loop. numba is imported on the first call, and keeps the machine code on disk.

    `interpreted` is the plain function, which also takes arrays of unbounded integers.
    """

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.interpreted = function

    @cached_property
    def _machine_code(self) -> Any:
        import numba

        try:
            return numba.njit(self.interpreted, cache=True, nogil=True)
        except RuntimeError:  # numba found no folder that it may write to
            return numba.njit(self.interpreted, nogil=True)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return cast(Result, self._machine_code(*args, **kwargs))
        except Exception as error:
            frames = traceback.walk_tb(error.__traceback__)
            if all(frame.f_globals.get("__name__") != "numba.core.caching" for frame, _ in frames):
                raise
        import numba

        # The cache is damaged, or its disk is full. Emptying it serves the next process.
        with suppress(Exception):
            numba.njit(self.interpreted, cache=True).recompile()
        self._machine_code = numba.njit(self.interpreted, nogil=True)
        return cast(Result, self._machine_code(*args, **kwargs))
