"""Policies by the names that users type, and the labels that results give them."""

import dataclasses
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fpopt._model.decisions import LevelTable, Policy
from fpopt._policies.last_time_buy import LastTimeBuy
from fpopt._policies.levels import Levels
from fpopt._policies.look_ahead import LookAhead
from fpopt._policies.myopic import Myopic
from fpopt._policies.optimal import Optimal
from fpopt._policies.periodic import Periodic
from fpopt._policies.reorder_level import Heuristic
from fpopt._policies.reorder_quantity import ReorderQuantity
from fpopt._policies.rule_of_thumb import RuleOfThumb
from fpopt._policies.stationary import Stationary
from fpopt._policies.teunter_haneveld import TeunterHaneveld
from fpopt._support.errors import InputError, number, shown, suggestion, whole

OPTIMAL = "Optimal"
NAMES = (
    "optimal",
    "rule-of-thumb",
    "look-ahead",
    "myopic",
    "teunter-haneveld",
    "last-time-buy",
    "stationary",
)
PolicyOrName = Policy | str | os.PathLike[str]
Policies = PolicyOrName | Iterable[PolicyOrName] | Mapping[str, PolicyOrName]


def built_in_policies(periods: Any = None, **settings: Any) -> list[Policy]:
    """Both readings of both heuristics with these settings, and the policies that have none."""
    return [
        RuleOfThumb(),
        LookAhead(reading="text", **settings),
        LookAhead(reading="tables", **settings),
        Myopic(reading="text", periods=periods, **settings),
        Myopic(reading="tables", periods=periods, **settings),
        TeunterHaneveld(),
        LastTimeBuy(),
    ]


def as_policy(policy: PolicyOrName) -> Policy:
    return _with_label(policy)[1]


def labelled(policies: Policies) -> list[tuple[str, Policy]]:
    """Each policy with its label. Different policies never share one."""
    if isinstance(policies, Mapping):
        return [(label, as_policy(policy)) for label, policy in policies.items()]
    if isinstance(policies, str | os.PathLike) or hasattr(policies, "decisions"):
        return [_with_label(policies)]
    if not isinstance(policies, Iterable):
        raise InputError(f"policies is {shown(policies)}; it must be a list or a dict of policies")
    plain = [_with_label(policy) for policy in policies]
    detailed = [(_with_settings(label, p, _sharing(label, plain)), p) for label, p in plain]
    return [(_numbered(label, p, _sharing(label, detailed)), p) for label, p in detailed]


def find(name: str, known: Iterable[Policy], reading: str = "text") -> tuple[str, Policy]:
    """The label and the policy that a name on the command line stands for."""
    kind, _, detail = name.partition(":")
    if _letters(kind) == "levels" and detail.count(",") == 1:
        return f"Levels({detail})", Levels(*(number("a level", v, -1e6) for v in detail.split(",")))
    if _letters(kind) == "reorderquantity" and detail.count(",") == 1:
        lots = ReorderQuantity(*(whole("r or Q", v, -1e6) for v in detail.split(",")))
        return policy_name(lots), lots
    if name.lower().endswith(".csv") or Path(name[:200]).is_file():
        return name, LevelTable.load(name)
    wanted = "teunterhaneveld" if _letters(name) == "thm" else _letters(name)
    for policy in (Optimal(), *known, Stationary()):
        if _letters(policy_name(policy)) in (wanted, wanted + reading):
            return policy_name(policy), policy
    way_out = suggestion(name, [*NAMES, "levels:s,S", "reorder-quantity:r,Q", "FILE.csv"])
    raise InputError(f"policy is {shown(name)}, which is not known; {way_out}")


def policy_name(policy: Policy) -> str:
    name = type(policy).__name__
    if isinstance(policy, Levels) and not any(map(callable, vars(policy).values())):
        return f"{name}({policy.reorder_level:g},{policy.order_up_to:g})"
    if isinstance(policy, ReorderQuantity):
        return f"{name}({policy.r},{policy.Q})"
    if isinstance(policy, Periodic):
        return f"{policy_name(policy.policy)} every {policy.every:g}"
    return f"{name} ({policy.reading})" if isinstance(policy, Heuristic) else name


def _with_label(policy: Any) -> tuple[str, Policy]:
    if isinstance(policy, str):
        return find(policy, built_in_policies())
    if isinstance(policy, os.PathLike):
        return str(policy), LevelTable.load(policy)
    return policy_name(policy), policy


def _letters(name: str) -> str:
    """A digit stays, so that look-ahead:3 is refused and not taken for look-ahead."""
    return re.sub("[^a-z0-9]", "", name.lower())


def _sharing(label: str, pairs: list[tuple[str, Policy]]) -> list[Policy]:
    """The different policies that have this label."""
    policies = [policy for other, policy in pairs if other == label]
    return [policy for i, policy in enumerate(policies) if policy not in policies[:i]]


def _with_settings(label: str, policy: Policy, namesakes: list[Policy]) -> str:
    """The label with each setting that is not the default and that a namesake does not share."""
    settings = []
    for field in dataclasses.fields(policy) if isinstance(policy, Heuristic) else ():
        value = getattr(policy, field.name)
        if value != field.default and any(getattr(p, field.name) != value for p in namesakes):
            text = getattr(value, "__name__", "fitted") if callable(value) else shown(value)
            settings.append(f"{'a' if field.name == 'adjustment' else field.name}={text}")
    return f"{label[:-1]}, {', '.join(settings)})" if settings else label


def _numbered(label: str, policy: Policy, namesakes: list[Policy]) -> str:
    place = namesakes.index(policy)
    return f"{label} #{place + 1}" if place else label
