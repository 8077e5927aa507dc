"""The data of a problem on a refinement of its mesh."""

from collections.abc import Mapping
from typing import Any

from dec import Chain, Form
from dec.forms.fields.subdivided import Subdivision


def prolonged(field: Any, finer: Subdivision) -> Any:
    """An argument with each chain and each form of the coarse mesh taken to the fine one."""
    if isinstance(field, Mapping):
        return {name: prolonged(part, finer) for name, part in field.items()}
    if isinstance(field, list | tuple):
        return [prolonged(part, finer) for part in field]
    if isinstance(field, Chain):
        return finer.carried(field)
    if isinstance(field, Form) and field.mesh.is_same(finer.coarse):
        return field.into(field.space.like(finer.mesh))
    return field
