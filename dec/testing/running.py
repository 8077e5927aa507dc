"""Laws: how they are stated, found and run."""

import inspect
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, wraps
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, NoReturn, TypeVar
from unittest import SkipTest

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import HypothesisException, UnsatisfiedAssumption

from dec import plugins
from dec.algebra import Chain
from dec.errors import DataError, Error, MeshError, MeshWarning, counted, unknown, warn
from dec.forms.derham import Form
from dec.meshes.grids import whole
from dec.testing.demands import require
from dec.testing.printing import Call, Variable, assignments, code

T = TypeVar("T")

_SETTINGS = hypothesis.settings(
    database=None,
    deadline=None,
    derandomize=False,
    phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
    suppress_health_check=list(hypothesis.HealthCheck),
    verbosity=hypothesis.Verbosity.quiet,
)


class Declined(Exception):
    """The subject has refused a case."""


class _Enough(BaseException):
    """Ends a search. Hypothesis would take an `Exception` for a failure."""


class Case:
    """One trial of a law. It keeps what the law draws, to print it if the law fails."""

    def __init__(self, source: Callable[[str, st.SearchStrategy[Any]], Any]) -> None:
        self._source = source
        self._drawn: list[str] = []
        self._values: dict[str, Any] = {}

    def draw(self, name: str, strategy: st.SearchStrategy[T]) -> T:
        """A value of the strategy, which the counterexample assigns to the variable `name`."""
        value: T = self._source(name, strategy)
        self._drawn.append(name)
        self.show(name, value)
        return value

    def show(self, name: str, value: Any) -> None:
        """Add a derived value to the counterexample."""
        self._values[name] = value

    def decline(self, reason: str) -> NoReturn:
        """End the trial, since the law does not apply. It counts as declined."""
        raise Declined(reason)

    def __repr__(self) -> str:
        return f"Case({counted(len(self._values), 'value')})"


def _is_from_bad_values(error: Error) -> bool:
    """Whether a form or a chain refused its values, as it does the NaN of a singular solve."""
    makers = Form.__init__.__code__, Chain.__init__.__code__, Chain.on.__code__
    return any(frame.f_code in makers for frame, _ in traceback.walk_tb(error.__traceback__))


@contextmanager
def declining() -> Iterator[None]:
    """Within this, a refusal is the subject's right. Elsewhere it is a fault."""
    try:
        yield
    except (DataError, MeshError) as error:
        if _is_from_bad_values(error):
            raise
        raise Declined(str(error)) from error


def for_each(case: Case, name: str, values: Sequence[T], check: Callable[[T], None]) -> None:
    """Check all of a few values, where a draw might miss one. The subject may refuse some."""
    refusals = []
    for value in values:
        case.show(name, value)
        try:
            check(value)
        except Declined as refusal:
            refusals.append(refusal)
    if len(refusals) == len(values):
        raise refusals[0]


class Verdict(NamedTuple):
    """What running a law gave.

    `status` is "passed", "failed", "declined" if no case ran, or "unavailable" if the plugin lacks
    a library. `passed` and `declined` count cases. `message` has the fault or the first refusal.
    """

    status: str
    passed: int = 0
    declined: int = 0
    message: str = ""
    counterexample: str = ""

    def __repr__(self) -> str:
        return f"Verdict({self.status!r}, passed={self.passed}, declined={self.declined})"


@dataclass(frozen=True, repr=False)
class Law:
    """A property that every subject of a kind must have. `law` makes one."""

    kind: str
    body: Callable[[Any, Case], object]

    @property
    def name(self) -> str:
        """The body's name, with hyphens."""
        return self.body.__name__.replace("_", "-")

    @property
    def statement(self) -> str:
        """The first paragraph of the body's docstring."""
        return " ".join((inspect.getdoc(self.body) or "").partition("\n\n")[0].split())

    def run(self, subject: Any, examples: int = 20, seed: int = 0, shrinks: int = 500) -> Verdict:
        """Try the law on an object, on a callable, or on the plugin of a name.

        Declined cases do not count among the `examples`. A failure is made smaller, for up to
        `shrinks` further trials.
        """
        search = _Search(self, subject, whole("examples", examples), shrinks)
        trial = hypothesis.given(st.data())(lambda data: search.trial(data))
        trial = hypothesis.settings(_SETTINGS, max_examples=examples)(hypothesis.seed(seed)(trial))
        with warnings.catch_warnings(), suppress(_Enough, AssertionError, HypothesisException):
            warnings.simplefilter("ignore", MeshWarning)
            trial()
        return search.verdict()

    def check(self, subject: Any, examples: int = 20, seed: int = 0) -> Verdict:
        """As `run`, for a test: a failure raises `AssertionError`, and with no case it skips."""
        __tracebackhide__ = True
        verdict = self.run(subject, examples, seed)
        if verdict.status == "failed":
            raise AssertionError(self.account(verdict))
        if verdict.status != "passed":
            raise SkipTest(f"{self.name}, {verdict.status}: {verdict.message}")
        return verdict

    def account(self, verdict: Verdict) -> str:
        """A failure in words, with its counterexample."""
        return (
            f"The {self.kind} law {self.name!r} fails. {self.statement}\n"
            f"Here {verdict.message}\n\n{verdict.counterexample}"
        )

    def _try(self, subject: Any, case: Case) -> None:
        require(
            self.body(subject, case) is None,
            "the law returns a value, which proves nothing. Let it assert what must hold.",
        )

    def _prepared(self, subject: Any) -> Any:
        if isinstance(subject, str):
            subject = plugins.get(self.kind, subject)
        return wraps(subject, updated=())(declining()(subject)) if callable(subject) else subject

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Law({self.kind!r}, {self.name!r})"


class _Search:
    """The trials of one law on one subject, and the shortest failure among them."""

    def __init__(self, law: Law, subject: Any, examples: int, shrinks: int) -> None:
        self.law, self.given, self.subject = law, subject, law._prepared(subject)
        self.patience, self.shrinks = max(100, 10 * examples), shrinks
        self.passed, self.refusals = 0, list[str]()
        self.ending: Verdict | None = None

    @cached_property
    def is_registered(self) -> bool:
        return self.law in laws()

    def trial(self, data: st.DataObject) -> None:
        if self.ending:
            self.shrinks -= 1
        if self.shrinks < 0 or (len(self.refusals) >= self.patience and not self.ending):
            raise _Enough
        case = Case(lambda _, strategy: data.draw(strategy))
        try:
            self.law._try(self.subject, case)
        except UnsatisfiedAssumption:
            raise
        except (Exception, SystemExit) as error:
            self._note(error, case)
        else:
            self.passed += not self.ending

    def _note(self, error: BaseException, case: Case) -> NoReturn:
        cause = error.__cause__ if isinstance(error, Declined) else error
        if _lacks_a_library(cause) and not (self.ending or self.passed):
            self.ending = Verdict("unavailable", message=str(cause))
            raise _Enough
        if isinstance(error, Declined):
            self.refusals += [] if self.ending else [str(error)]
            hypothesis.reject()
        text = self._counterexample(case)
        if not self.ending or len(text) <= len(self.ending.counterexample):
            self.ending = Verdict("failed", self.passed, len(self.refusals), _fault(error), text)
        # One exception from one place, so that shrinking may pass from one fault to another.
        raise AssertionError from None

    def _counterexample(self, case: Case) -> str:
        is_named = isinstance(self.given, str)
        own = Variable(self.law.body.__name__)
        arguments = self.law.kind, self.law.name if self.is_registered else own, Variable("subject")
        drawn = {name: Variable(name) for name in case._drawn}
        lines = [
            *([] if self.is_registered else [f"# Import your law {own}."]),
            f"subject = {self.given!r}" if is_named else f"# Set subject to your {self.law.kind}.",
            *assignments(case._values, {"subject": self.given}),
            code(Call("dec.testing.replay", arguments, drawn)),
        ]
        text = "\n".join(lines)
        imports = {"np.": "import numpy as np", "dec.": "import dec", "schemes.": "import schemes"}
        return "\n".join([*(line for use, line in imports.items() if use in text), text])

    def verdict(self) -> Verdict:
        reason = self.refusals[0] if self.refusals else "" if self.passed else "no case applies."
        status = "passed" if self.passed else "declined"
        return self.ending or Verdict(status, self.passed, len(self.refusals), reason)


def _lacks_a_library(error: BaseException | None) -> bool:
    """Whether it is the bare `dec.Error`, or one of ours that was raised for a failed import.

    A wrapper that finds no library to wrap may fail with any exception while it is imported.
    """
    if not isinstance(error, Error):
        return False
    cause = error.__cause__ or error.__context__
    frames = traceback.extract_tb(cause.__traceback__ if cause else None)
    was_importing = any(frame.name in ("<module>", "import_module") for frame in frames)
    return type(error) is Error or isinstance(cause, ImportError) or was_importing


def _fault(error: BaseException) -> str:
    if isinstance(error, AssertionError) and str(error):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}, line {frame.lineno}"
    return f"{type(error).__name__} was raised in {where}: {str(error) or frame.line}"


def law(kind: str) -> Callable[[Callable[[Any, Case], None]], Law]:
    """A decorator that makes a `Law` of a function `(subject, case)`, which asserts what must hold.

    The function's name is the law's, and its docstring the statement.
    """
    if not isinstance(kind, str):
        raise DataError('a law needs the kind of its subject, as in @dec.testing.law("scheme").')
    return lambda body: Law(kind, body)


def defined_in(*modules: ModuleType) -> list[Law]:
    """The laws of some modules, in the order of their source."""
    return [item for module in modules for item in vars(module).values() if isinstance(item, Law)]


def laws(kind: str | None = None) -> list[Law]:
    """The laws of a kind of subject, or of all kinds, from every plugin of the kind `laws`."""
    found: list[Law] = []
    for name in plugins.names("laws"):
        try:
            found += _only_laws(plugins.get("laws", name)())
        except (Exception, SystemExit) as error:
            warn(
                f"the laws {name!r} failed to load and are left out: {type(error).__name__}: "
                f"{error}. Repair or uninstall them."
            )
    kinds = {law.kind for law in found}
    if kind is not None and kind not in kinds:
        raise DataError(unknown("kind of law", kind, kinds))
    return [law for law in found if kind in (None, law.kind)]


def _only_laws(given: Any) -> list[Law]:
    listed = list(given)
    if others := sum(not isinstance(item, Law) for item in listed):
        raise DataError(f"{counted(others, 'item')} not made by dec.testing.law")
    return listed


def _named(kind: str, name: str) -> Law:
    by_name: Mapping[str, Law] = {law.name: law for law in laws(kind)}
    if name not in by_name:
        raise DataError(unknown(f"{kind} law", name, by_name))
    return by_name[name]


def replay(kind: str, name: str | Law, subject: Any, /, **values: Any) -> None:
    """Run a law once, on the values of a counterexample. A fault raises, with its traceback.

    A law that no plugin lists is given itself, in place of its name.
    """
    chosen = name if isinstance(name, Law) else _named(kind, name)

    def source(variable: str, _: st.SearchStrategy[Any]) -> Any:
        if variable not in values:
            raise DataError(f"the law gets further now, and needs {variable!r} too. Run it anew.")
        return values[variable]

    @hypothesis.settings(_SETTINGS, max_examples=1)
    @hypothesis.given(st.none())  # for a law that calls `assume`
    def once(_: None) -> None:
        chosen._try(chosen._prepared(subject), Case(source))

    try:
        once()
    except Declined as refusal:
        raise DataError(f"the case is declined: {refusal}") from refusal.__cause__
