"""The plugin registry.

A distribution names its modules in the entry-point group `dec.plugins`. They are imported at the
first look-up, and their `register` decorators fill the registry.
"""

import inspect
from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, Unpack, get_args, get_origin

from dec.errors import DataError, Error, unknown, warn

__all__ = ["KINDS", "get", "names", "origin", "register"]

KINDS = (
    *("homology", "cohomology-basis", "decomposition"),
    *("problem", "scheme", "solver", "command", "laws"),
)

Plugin = TypeVar("Plugin")

_registry: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}
_distributions: dict[str, str] = {}


def register(kind: str, name: str) -> Callable[[Plugin], Plugin]:
    """A decorator that enters a plugin. A name can be taken again only by its own definition."""
    plugins = _of_kind(kind)

    def enter(plugin: Plugin) -> Plugin:
        if name in plugins and _definition(plugins[name]) != _definition(plugin):
            raise DataError(
                f"the {kind} {name!r} is already registered by {_definition(plugins[name])}. "
                f"Give {_definition(plugin)} another name."
            )
        plugins[name] = plugin
        return plugin

    return enter


def register_import(kind: str, name: str, module: str, attribute: str) -> None:
    """Enter a function that imports a module, and returns one of its attributes."""

    def load() -> Any:
        return getattr(import_module(module), attribute)

    load.__module__, load.__qualname__ = module, attribute
    register(kind, name)(load)


def get(kind: str, name: str) -> Any:
    """The plugin of that kind and name."""
    if not (isinstance(name, str) and name in _of_kind(kind)) and name not in names(kind):
        raise DataError(unknown(kind, name, names(kind)), key=[kind])
    return _registry[kind][name]


def options_of(plugin: Callable[..., Any], positional: int) -> list[str] | None:
    """The names of a plugin's options, which follow its arguments; None if it takes any."""
    known: list[str] = []
    for parameter in list(inspect.signature(plugin).parameters.values())[positional:]:
        if parameter.kind is not parameter.VAR_KEYWORD:
            known.append(parameter.name)
        elif get_origin(parameter.annotation) is Unpack:
            known += get_args(parameter.annotation)[0].__annotations__
        else:
            return None
    return known


def require_options(given: Iterable[str], known: list[str] | None, what: str) -> None:
    """Refuse an option that a plugin does not take."""
    for name in given:
        if known is not None and name not in known:
            raise DataError(f"in {what}, " + unknown("option", name, known), key=[name])


def names(kind: str) -> list[str]:
    """The names of all plugins of a kind, sorted."""
    _import_entry_points()
    return sorted(_of_kind(kind))


def origin(kind: str, name: str) -> tuple[str, str]:
    """The module that defines a plugin, and its distribution if an entry point names one."""
    module = str(getattr(get(kind, name), "__module__", ""))
    return module, _distributions.get(module.split(".")[0], "")


def require_own(package: str) -> None:
    """Refuse to go on where a user's module has the name of one of the library's packages."""
    spec = find_spec(package)
    if spec and not Path(spec.origin or "").with_name("py.typed").exists():
        raise Error(
            f"{spec.origin or 'a folder of yours'} hides the library's package {package!r}, for "
            "Python finds it first. Give it another name."
        )


def _of_kind(kind: str) -> dict[str, Any]:
    if kind not in _registry:
        raise DataError(unknown("kind of plugin", kind, KINDS))
    return _registry[kind]


def _definition(plugin: object) -> str:
    name = getattr(plugin, "__qualname__", type(plugin).__qualname__)
    return f"{getattr(plugin, '__module__', '')}.{name}"


@cache
def _import_entry_points() -> None:
    from importlib.metadata import entry_points

    def own_first(entry: Any) -> tuple[bool, str]:
        # So that a clash of names fails in the newcomer, whatever the order on disk.
        return not entry.dist or entry.dist.name != "dec-framework", entry.name

    for entry in sorted(entry_points(group="dec.plugins"), key=own_first):
        if entry.dist:
            _distributions[entry.module.split(".")[0]] = f"{entry.dist.name} {entry.dist.version}"
        try:
            if not own_first(entry)[0]:
                require_own(entry.module.partition(".")[0])
            entry.load()
        except (Exception, SystemExit) as error:
            if type(error) is Error and not own_first(entry)[0]:
                raise
            warn(
                f"the plugin {entry.name!r} ({entry.value}) failed to import and is left out: "
                f"{type(error).__name__}: {error}. Repair or uninstall it."
            )
