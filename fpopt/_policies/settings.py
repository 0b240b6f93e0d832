"""A policy's settings by name, for tuning and sweeping any policy."""

import copy
import dataclasses
from collections.abc import Mapping
from typing import Any

from fpopt._policies.periodic import Periodic
from fpopt._support.errors import InputError, shown, suggestion


def settings_of(policy: Any) -> dict[str, Any]:
    """A dataclass's or named tuple's fields, or else the public attributes.

    Those of the policy inside a `Periodic` count as its own.
    """
    if isinstance(policy, Periodic):
        return settings_of(policy.policy) | {"every": policy.every}
    if dataclasses.is_dataclass(policy):
        names = [field.name for field in dataclasses.fields(policy) if field.init]
    else:
        names = [name for name in dir(policy) if not name.startswith("_")]
        names = [name for name in names if not callable(getattr(policy, name, None))]
    return {name: getattr(policy, name) for name in names}


def check_settings(policy: Any, names: Mapping[str, Any]) -> None:
    known = settings_of(policy)
    for name in names:
        if name not in known:
            way_out = suggestion(str(name), known) if known else "it has none"
            raise InputError(
                f"{shown(name)} is not a setting of {type(policy).__name__}; {way_out}"
            )


def with_settings(policy: Any, settings: Mapping[str, Any]) -> Any:
    """A copy with these settings changed."""
    check_settings(policy, settings)
    if isinstance(policy, Periodic):
        inner = {name: value for name, value in settings.items() if name != "every"}
        return Periodic(with_settings(policy.policy, inner), settings.get("every", policy.every))
    if not settings:
        return policy
    if dataclasses.is_dataclass(policy) and not isinstance(policy, type):
        return dataclasses.replace(policy, **settings)
    if hasattr(policy, "_replace"):  # A named tuple, whose method is public despite its name
        return policy._replace(**settings)
    duplicate = copy.copy(policy)
    for name, value in settings.items():
        setattr(duplicate, name, value)
    return duplicate
