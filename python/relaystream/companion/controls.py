# SPDX-License-Identifier: GPL-3.0-or-later
"""What the scripts that GRC generates call as they make a block, and when a control moves.

Such a script has a method `set_x` for each variable x. A slider, or any other control, is given
that method in `__init__`, and `set_x` calls `set_y` for each variable y that is computed from x.
An exception that left one of them would end a Qt program.
"""

import ast
import functools
import inspect
import sys
import textwrap
import zlib
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from ..codes import AnyPlan
from ..widgets import timeline_sink


def replan(flowgraph: Any, variable: str, design: Callable[[], AnyPlan]) -> AnyPlan:
    """Return a Plan block's new plan. If there is none, say why and return its last one.

    Args:
        flowgraph: the top block or hier block. Its timelines of this plan show the reason.
        variable: the Plan block's ID.
        design: makes the plan from the controls as they are now.
    """
    last: AnyPlan = getattr(flowgraph, variable)
    try:
        plan, notice = design(), ""
    except (ArithmeticError, OSError, TypeError, ValueError) as error:
        plan, notice = last, f"No such plan: {error}. The last one keeps running."
        print(f"Warning: block '{variable}': {notice}", file=sys.stderr, flush=True)
    for block in vars(flowgraph).values():
        if isinstance(block, timeline_sink) and block.plan is last:
            block.set_notice(notice)
    return plan


def set_channel_plan(channel: Any, plan: AnyPlan) -> None:
    """Call a DCSW `channel`'s set_plan, and only warn if the `plan` has no model for it."""
    try:
        channel.set_plan(plan)
    except ValueError as error:
        print(f"Warning: {error}", file=sys.stderr, flush=True)


def seed_for(flowgraph: Any, block: str, seed: int | None) -> int:
    """Return a channel's seed. In place of None it is one of its own, the same in every run.

    Args:
        flowgraph: the top block or hier block that is being made.
        block: the channel's ID.
        seed: the value of its Seed field.
    """
    if seed is not None:
        return seed
    copy = flowgraph.alias() if isinstance(flowgraph, gr.hier_block2) else ""
    return zlib.crc32(f"{copy}/{block}".encode())


def warn_of_controls(flowgraph: Any, block: str, fixed: dict[str, str]) -> None:
    """Print a warning for each of a block's fixed parameters that a control would change.

    It is only a warning, since the flowgraph runs well with the control's first value.

    Args:
        flowgraph: the top block or hier block that is being made.
        block: the block's ID.
        fixed: the expression that was typed for each parameter that has no setter.
    """
    controls = _controls(flowgraph.__class__)
    for parameter, expression in fixed.items():
        for name in sorted(_names(expression)):
            if name in controls:
                _warn(block, parameter, controls[name])
            elif isinstance(flowgraph, gr.hier_block2) and hasattr(flowgraph, f"set_{name}"):
                # A hier block cannot see its parent's controls, so warn when its setter is called.
                warn = functools.partial(_warn, block, parameter, name)
                _on_first_call(flowgraph, f"set_{name}", warn)


def _warn(block: str, parameter: str, variable: str) -> None:
    print(
        f"Warning: changing '{variable}' has no effect on {parameter} of block '{block}', which is "
        "fixed when the flowgraph starts. Use a Variable or a Parameter there, and run it again to "
        "change it.",
        file=sys.stderr,
        flush=True,
    )


def _on_first_call(owner: object, method: str, action: Callable[[], None]) -> None:
    original, once = getattr(owner, method), functools.cache(action)

    def call(*args: Any, **kwargs: Any) -> Any:
        once()
        return original(*args, **kwargs)

    setattr(owner, method, call)


def _names(expression: str) -> set[str]:
    try:
        tree = ast.parse(expression.strip())
    except SyntaxError:  # a hidden field may hold anything
        return set()
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


@functools.cache
def _controls(flowgraph: type) -> dict[str, str]:
    """For each variable that a control changes, the control's own variable."""
    found: dict[str, str] = {}
    waiting = [(name, name) for name in _variables_set_by(flowgraph, "__init__")]
    while waiting:
        name, control = waiting.pop(0)
        if name not in found:
            found[name] = control
            waiting += [(other, control) for other in _variables_set_by(flowgraph, f"set_{name}")]
    return found


def _variables_set_by(flowgraph: type, method: str) -> list[str]:
    """Each x for which the method mentions `self.set_x`."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(getattr(flowgraph, method))))
    except (AttributeError, OSError, SyntaxError, TypeError):  # there is no source to read
        return []
    return [
        node.attr.removeprefix("set_")
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("set_")
        and ast.unparse(node.value) == "self"
    ]
