"""Write docs/api.md from the docstrings of everything public: `make api`."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ssl_gym
import training
from ssl_gym.coaches.policy import Policy
from ssl_gym.coaches.robot_policy import RobotPolicy
from ssl_gym.engine.state import FieldSize
from ssl_gym.engine.what_if import Outcome

PAGE = Path(__file__).with_name("api.md")
HEAD = """# API

<!-- Made by `make api` from the docstrings. Edit those, not this page. -->

All that later releases keep working, beside the commands. [Extending](extending.md) has examples,
and says what a COACH is.
"""
RETURNED = {
    "Policy": Policy,
    "RobotPolicy": RobotPolicy,
    "Outcome": Outcome,
    "FieldSize": FieldSize,
}  # by public calls
INTERNAL = {
    "Policy.load",
    "ssl_gym.PlaySelectionVectorEnv.close_extras",
    "ssl_gym.RobotControlVectorEnv.close_extras",
}


def public_things() -> Iterator[tuple[str, Any]]:
    """Each public name with its object; a class is followed by its own methods and properties."""
    named = {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in (ssl_gym, training)
        for name in package.__all__
    }
    for name, thing in (named | RETURNED).items():
        yield name, thing
        for key, member in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            function = member.fget if isinstance(member, property) else member
            ours = inspect.isfunction(function) and function.__module__.startswith("ssl_gym")
            if ours and not key.startswith("_") and f"{name}.{key}" not in INTERNAL:
                yield f"{name}.{key}", member


def parameters(thing: Any) -> list[inspect.Parameter] | None:
    """What a user passes to `thing`; None if users do not call it."""
    made_by_users = not inspect.isclass(thing) or "Args:" in (thing.__doc__ or "")
    if isinstance(thing, property) or not made_by_users:
        return None
    given = inspect.signature(thing).parameters.values()
    return [one.replace(annotation=one.empty) for one in given if one.name != "self"]


def _markdown(docstring: str) -> str:
    """Google-style sections become lists."""
    text = re.sub(r"\n {8}", " ", docstring)
    text = re.sub(r"(?m)^Args:\n", "", text)
    text = re.sub(r"(?m)^Attributes:\n", "Attributes:\n\n", text)
    text = re.sub(r"(?m)^Returns:\n {4}", "Returns: ", text)
    return re.sub(r"(?m)^ {4}(\w+): ", r"- `\1`: ", text).replace("\n    ", "\n")


def page() -> str:
    """The whole text."""
    parts, owner = [HEAD], ""
    for name, thing in public_things():
        member = bool(owner) and name.startswith(f"{owner}.")
        owner, short = owner if member else name, name.rpartition(".")[2]
        parts.append(f"### `{short}`\n" if member else f"## `{name}`\n")
        if (taken := parameters(thing)) is not None:
            parts.append(f"`{short}{inspect.Signature(taken)}`\n")
        parts.append(_markdown(inspect.getdoc(thing) or "") + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page())
