"""Policies that users have written, named on the command line as FILE.py:Name."""

import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from fpopt._model.decisions import Policy
from fpopt._policies.rule import Rule
from fpopt._research.catalogue import Catalogue
from fpopt._support.errors import InputError, shown, suggestion


class WithOwnPolicies(Catalogue):
    """This runs a user's code, so it belongs to the command line and not to the workbench."""

    def find(self, name: str) -> tuple[str, Policy | None]:
        file, _, member = name.rpartition(":")
        if file.lower().endswith(".py"):
            return member, _policy_in(Path(file), member)
        if name.lower().endswith(".py"):
            raise InputError(f"policy is {shown(name)}; name the class too, as in {name}:MyPolicy")
        return super().find(name)


def _policy_in(path: Path, name: str) -> Policy:
    """The name can be a class with default settings, a policy, or a function for a `Rule`."""
    members = vars(_run(path))
    if name not in members:
        defined = [key for key, value in members.items() if hasattr(value, "decisions")]
        way_out = suggestion(name, defined) if defined else "it defines no policy"
        raise InputError(f"{path} has no {shown(name)}; {way_out}")
    member = members[name]
    if isinstance(member, type):
        try:
            member = member()
        except Exception as error:
            raise InputError(
                f"{name}() fails with {error!r}; give each setting a default, or name an instance"
            ) from None
    if hasattr(member, "decisions"):
        return member
    if callable(member):
        return Rule(member)
    raise InputError(f"{name} in {path} is not a policy; it needs a method decisions(problem)")


def _run(path: Path) -> ModuleType:
    """The module is forgotten afterwards, so that workers get its code and need not import it."""
    spec = importlib.util.spec_from_file_location(f"_own_policy_{path.stem}", path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"there is no file {path}")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))  # It may import its neighbours.
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{path} fails with {error!r}") from None
    finally:
        del sys.modules[spec.name]
    return module
