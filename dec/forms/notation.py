"""Terms as text and as LaTeX."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

_SUM, _PRODUCT, _POWER, _ATOM = range(4)

_FORMATS = {  # the text, the LaTeX, how tightly it binds, and how tightly its operands must
    "normal": ("n", "n", _ATOM, _SUM),
    "d": ("d{}", r"\mathrm{{d}}{}", _POWER, _POWER),
    "partial": ("∂{}", r"\partial {}", _POWER, _POWER),
    "star": ("⋆{}", r"{{\star}}{}", _POWER, _POWER),
    "trace": ("tr({})", r"\operatorname{{tr}}({})", _ATOM, _SUM),
    "plus": ("{}⁺", "{{{}}}^+", _POWER, _ATOM),
    "minus": ("{}⁻", "{{{}}}^-", _POWER, _ATOM),
    "jump": ("[{}]", r"[\![{}]\!]", _ATOM, _SUM),
    "mean": ("{{{}}}", r"\{{{}\}}", _ATOM, _SUM),
    "conj": ("conj({})", r"\overline{{{}}}", _ATOM, _SUM),
    "real": ("Re({})", r"\operatorname{{Re}}({})", _ATOM, _SUM),
    "abs": ("|{}|", "|{}|", _ATOM, _SUM),
    "power": ("{}^{}", "{{{}}}^{{{}}}", _POWER, _ATOM),
    "times": ("{}·{}", r"{}\,{}", _PRODUCT, _PRODUCT),
    "weighted": ("{} {}", r"{}\,{}", _PRODUCT, _PRODUCT),
    "wedge": ("{}∧{}", r"{}\wedge {}", _PRODUCT, _POWER),
    "inner": ("⟨{}, {}⟩", r"\langle {}, {}\rangle", _ATOM, _SUM),
    "interior": ("i_{} {}", r"\iota_{{{}}}{}", _PRODUCT, _POWER),
    "where": ("where({}, {}, {})", r"\operatorname{{where}}({}, {}, {})", _ATOM, _SUM),
}
_SPECIAL = {"\\": r"\backslash ", "^": r"{}^{\wedge}", "~": r"\sim ", " ": r"\ "}


def escaped(text: str) -> str:
    """A user's text, such that LaTeX takes none of it for a command."""
    plain = re.sub(r"[\\^~ {}$&#_%]", lambda m: _SPECIAL.get(m[0], "\\" + m[0]), text)
    plain = plain.replace("<", r"\lt ").replace(">", r"\gt ")
    return plain if re.fullmatch(r"[^\W\d][₀-₉]*", text) else rf"\mathrm{{{plain}}}"


class Style(NamedTuple):
    """The column of the formats, and how names are spelt."""

    column: int
    spelt: Callable[[str], str]


TEXT, LATEX = Style(0, str), Style(1, escaped)


def label(field: Any) -> str:
    """What a field with no name shows as."""
    if isinstance(field, list | tuple) and len(field) < 7:
        return f"({', '.join(part if isinstance(part, str) else label(part) for part in field)})"
    if isinstance(field, str):
        return field if field.isalnum() else f"({field})"
    if isinstance(field, int | float | complex):
        return f"{field:.6g}"
    return str(getattr(field, "__name__", "field")).replace("<lambda>", "field")


def written(term: Any, style: Style, context: int = _SUM) -> str:
    """A term, in brackets if it binds less tightly than its context."""
    text, binding = _bare(term, style)
    return f"({text})" if binding < context else text


def _bare(term: Any, style: Style) -> tuple[str, int]:
    operands, data = term.operands, term.data
    match term.operation:
        case "number":
            text = f"{data:.6g}".replace("j", "i").replace("-0+", "").removeprefix("0+")
            return text, _SUM if re.search(r"\d[-+]", text) else _PRODUCT if text[
                0
            ] == "-" else _ATOM
        case "unknown" | "known" | "field" | "weight":
            return style.spelt(data.name), _ATOM
        case "test":
            return style.spelt(data.test_name), _ATOM
        case "trial":
            return style.spelt(data.name) + "′", _ATOM
        case "sum":
            return " + ".join(written(t, style) for t in operands).replace(" + -", " - "), _SUM
        case "times" if operands[0].operation == "number" and operands[0].data == -1:
            return ("-" + written(operands[1], style, _PRODUCT)).removeprefix("--"), _PRODUCT
        case "function" if data.name in "<≤>≥":
            return f" {style.spelt(data.name)} ".join(written(t, style) for t in operands), _SUM
        case "function":
            return (
                f"{style.spelt(data.name)}({', '.join(written(t, style) for t in operands)})",
                _ATOM,
            )
    *formats, binding, inner = _FORMATS[term.operation]
    return formats[style.column].format(*(written(t, style, inner) for t in operands)), binding
