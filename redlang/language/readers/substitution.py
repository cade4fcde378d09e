"""Fills the names in an expression with other expressions."""

from collections.abc import Mapping

from ...model import Location
from .. import syntax


def substituted(node: syntax.Node, values: Mapping[str, syntax.Node], at: Location) -> syntax.Node:
    """A copy of `node` with `values` in place of their names. Its own parts are moved to `at`, for errors to blame."""
    if isinstance(node, syntax.Name):
        return values.get(node.text, node)
    if isinstance(node, syntax.Quantity):
        return syntax.Quantity(at, substituted(node.value, values, at), node.unit)
    if isinstance(node, syntax.Apply):
        return syntax.Apply(at, node.operator, [substituted(operand, values, at) for operand in node.operands])
    if isinstance(node, syntax.Call):
        arguments = [(label, substituted(argument, values, at)) for label, argument in node.arguments]
        return syntax.Call(at, node.function, arguments)
    return node
