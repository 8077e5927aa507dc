"""Compilation by numba, for the few loops that are sequential by nature."""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class compiled(Generic[Arguments, Result]):
    """Decorate a loop. numba is imported on the first call, and keeps the machine code on disk.

    `interpreted` is the plain function, which also takes arrays of unbounded integers.
    """

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.interpreted = function

    @cached_property
    def _machine_code(self) -> Callable[Arguments, Result]:
        import numba

        function: Callable[Arguments, Result]
        try:
            function = numba.njit(self.interpreted, cache=True, nogil=True)
        except RuntimeError:  # numba found no folder that it may write to
            function = numba.njit(self.interpreted, nogil=True)
        return function

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return self._machine_code(*args, **kwargs)
