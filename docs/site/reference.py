"""The API reference: what each `__all__` lists, from docstrings of plain prose."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

from pages import toctree


def public_modules(package: str) -> list[ModuleType]:
    """The package and its modules that have an `__all__`, the outer ones first."""
    folder = Path(inspect.getfile(import_module(package))).parent
    names = [
        ".".join(path.relative_to(folder.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in folder.rglob("*.py")
        if re.search(r"(?m)^__all__\b", path.read_text("utf-8"))
    ]
    names.sort(key=lambda name: (name.count("."), name))
    return [import_module(name) for name in names if "._" not in name]


def pages(packages: list[str]) -> tuple[dict[str, str], list[str]]:
    """Markdown by path, and the faults of the docstrings.

    What several modules list is described once, under its shortest name.
    """
    modules = [module for package in packages for module in public_modules(package)]
    reference = _Reference(packages, modules)
    texts, entries, index = {}, [], ""
    for module in modules:
        name = module.__name__
        listed = {f"{name}.{key}": getattr(module, key) for key in module.__all__}
        listed = {path: value for path, value in listed.items() if not inspect.ismodule(value)}
        homes = {path: reference.homes.get(id(value), path) for path, value in listed.items()}
        links = (f"{{py:obj}}`{path.rpartition('.')[2]} <{home}>`" for path, home in homes.items())
        own = [reference.entry(path, listed[path]) for path, home in homes.items() if path == home]
        title = f"[`{name}`](api/{name}.md)" if own else f"`{name}`"
        index += f"| {title} | {', '.join(links)} |\n"
        if own:
            head = f"# {name}\n\n```{{py:module}} {name}\n```\n\n"
            head += reference.prose(name, module.__doc__)
            texts[f"docs/api/{name}.md"] = "\n\n".join([head, *own])
            entries.append(f"api/{name}.md")
    texts["docs/api.md"] = f"\n| module | names |\n|---|---|\n{index}" + toctree(entries)
    return texts, reference.faults


class _Reference:
    """Writes entries. `homes` has the shortest name of each class and function, by identity."""

    def __init__(self, packages: list[str], modules: list[ModuleType]) -> None:
        self.packages = packages
        self.faults: list[str] = []
        self.homes: dict[int, str] = {}
        for module in modules:
            for key in module.__all__:
                if callable(value := getattr(module, key)):
                    self.homes.setdefault(id(value), f"{module.__name__}.{key}")

    def entry(self, path: str, value: Any) -> str:
        """The description of one thing that a module lists."""
        name = path.rpartition(".")[2]
        if inspect.isclass(value):
            return self._class(path, value)
        if inspect.isroutine(value):
            prose = self.prose(path, value.__doc__)
            return _directive("function", name + self._signature(value), prose)
        # A constant or an alias of types can have no docstring, and shows its value.
        return _directive("data", name, f"`{repr(value)[:400]}`")

    def prose(self, path: str, docstring: str | None) -> str:
        """A docstring as Markdown: but for backticks and indented blocks, its signs are text."""
        text = inspect.cleandoc(docstring or "")
        if not text:
            self.faults.append(f"{path} has no docstring")
        if text.count("`") % 2:
            self.faults.append(f"the docstring of {path} has a backtick with no partner")
        # An underscore after a letter starts no emphasis, and may start an index.
        code_or_sign = r"(?m)(`+[^`]*`+|\n(?:\n {4}.*)+)|[*<$\[\\]|(?<!\w)_+|^[>#+]"
        return re.sub(
            code_or_sign, lambda found: found[1] or "".join("\\" + s for s in found[0]), text
        )

    def _class(self, path: str, cls: type) -> str:
        # Dataclasses and named tuples make up a docstring from their signature.
        docstring = None if (cls.__doc__ or "").startswith(f"{cls.__name__}(") else cls.__doc__
        parts = [self.prose(path, docstring)]
        bases = [base for base in cls.__mro__[1:] if id(base) in self.homes]
        if bases:
            parts.append(f"It has all that {{py:class}}`{self.homes[id(bases[0])]}` has.")
        is_protocol = Protocol in cls.__bases__
        for name, member in self._members(cls, bases):
            # An override may rest on its base's docstring, and a protocol's call on the class's.
            found = (vars(owner)[name].__doc__ for owner in cls.__mro__ if name in vars(owner))
            docstring = next(filter(None, found), None)
            is_exempt = is_protocol and name == "__call__" and not docstring
            prose = "" if is_exempt else self.prose(f"{path}.{name}", docstring)
            if isinstance(member, property | cached_property):
                parts.append(_directive("property", name, prose))
            else:
                is_bound = isinstance(member, classmethod | staticmethod)
                signature = self._signature(getattr(cls, name), skip=0 if is_bound else 1)
                kind = type(member).__name__ if is_bound else "method"
                parts.append(_directive(kind, name + signature, prose))
        is_built = inspect.isfunction(cls.__init__) or inspect.isfunction(cls.__new__)
        signature = self._signature(cls) if is_built and not is_protocol else ""
        kind = "exception" if issubclass(cls, BaseException) else "class"
        return _directive(kind, path.rpartition(".")[2] + signature, "\n\n".join(parts))

    def _members(self, cls: type, described: list[type]) -> Iterator[tuple[str, Any]]:
        """Public methods and properties in the source's order, less a described base's."""
        seen = set()
        for owner in cls.__mro__:
            is_ours = owner.__module__.partition(".")[0] in self.packages
            if not is_ours or any(issubclass(base, owner) for base in described):
                continue
            for name, member in vars(owner).items():
                is_public = not name.startswith("_") or name == "__call__"
                is_code = inspect.isfunction(member) or isinstance(
                    member, property | cached_property | classmethod | staticmethod
                )
                if is_public and is_code and name not in seen:
                    seen.add(name)
                    yield name, member

    def _signature(self, function: Any, skip: int = 0) -> str:
        """Names and defaults, and the result if it is a public class. Types are in the source."""
        signature = inspect.signature(function)
        parameters = [
            parameter.replace(annotation=parameter.empty, default=_default(parameter.default))
            for parameter in list(signature.parameters.values())[skip:]
        ]
        result = self.homes.get(id(signature.return_annotation))
        return str(inspect.Signature(parameters)) + (f" -> {result}" if result else "")


class _Ellipsis:
    def __repr__(self) -> str:
        return "..."


def _default(value: Any) -> Any:
    """A default value, or dots if it has no short spelling."""
    is_plain = value is inspect.Parameter.empty or re.fullmatch(r"[^<\n]{1,40}", repr(value))
    return value if is_plain else _Ellipsis()


def _directive(kind: str, signature: str, body: str) -> str:
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", body)), default=0))
    return f"{fence}{{py:{kind}}} {signature}\n\n{body}\n{fence}"
