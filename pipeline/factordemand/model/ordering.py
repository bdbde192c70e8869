"""The order in which one period's equations are solved."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

Needs = Mapping[int, Sequence[int]]


@dataclass(frozen=True)
class Group:
    """Equations that are solved together. Given the `feedback` variables, the `recursive` follow in turn.

    A group without feedback is a single equation that needs no iteration.
    """

    recursive: tuple[int, ...]
    feedback: tuple[int, ...] = ()


def solution_order(needs: Needs, *, preferred: Collection[int] = ()) -> list[Group]:
    """The smallest groups, each after those that it needs. Feedback is taken from `preferred` if it can."""
    upstream = {node: _reachable(node, needs) for node in needs}
    components = dict.fromkeys(
        tuple(other for other in needs if other in upstream[node] and node in upstream[other])
        for node in sorted(needs, key=lambda node: len(upstream[node]))
    )
    return [_torn(members, needs, preferred) for members in components]


def _reachable(start: int, needs: Needs) -> set[int]:
    found, pending = {start}, [start]
    while pending:
        new = set(needs[pending.pop()]) - found
        found |= new
        pending += new
    return found


def _torn(members: tuple[int, ...], needs: Needs, preferred: Collection[int]) -> Group:
    """Move one variable of a cycle to the feedback until no cycle is left."""
    feedback: list[int] = []
    while True:
        rest = [node for node in members if node not in feedback]
        graph = {node: [need for need in needs[node] if need in rest] for node in rest}
        try:
            return Group(tuple(TopologicalSorter(graph).static_order()), tuple(feedback))
        except CycleError as error:
            feedback.append(min(error.args[1], key=lambda node: (node not in preferred, node)))
