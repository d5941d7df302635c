"""Which statement rests on which, laid out in columns from the foundations on the left."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

from lqcheck.pages.sections import Section
from lqcheck.theory.statements import STATEMENTS

WIDTH, HEIGHT = 172, 70  # of a node
_COLUMN, _ROW, _EDGE = 204, 84, 4
_FEWEST_COLUMNS = 3

Link = tuple[str, str]  # what is used, and what uses it
Slot = str | tuple[Link, int]  # a statement, or the place where a long arrow passes a column


@dataclass(frozen=True)
class Node:
    section: Section
    x: float
    y: float


@dataclass(frozen=True)
class Arrow:
    used: str
    user: str
    mutual: bool  # each uses a part of the other
    checked: bool  # a derivation here has this link, and not only the paper's proof
    path: str


@dataclass(frozen=True)
class Graph:
    nodes: tuple[Node, ...]
    arrows: tuple[Arrow, ...]
    width: float
    height: float


def graph(sections: Sequence[Section]) -> Graph:
    checked, backward = _links(sections)
    shown = {section.statement for section in sections}
    printed = [
        (used, user)
        for user in STATEMENTS
        for used in STATEMENTS[user].uses
        if {used, user} <= shown
    ]
    links = _direct([*checked, *(link for link in printed if link not in checked + backward)])
    columns = _columns(links)
    routes = {link: _route(link, columns) for link in links}
    places = _places(list(routes.values()))
    rows = max((y + 1 for _, y in places.values()), default=0)
    across = max(_FEWEST_COLUMNS, max(columns.values(), default=0) + 1)
    alone = [section.statement for section in sections if section.statement not in places]
    places |= {name: (i % across, rows + i // across) for i, name in enumerate(alone)}
    corners = {slot: (_EDGE + x * _COLUMN, _EDGE + y * _ROW) for slot, (x, y) in places.items()}
    arrows = (
        Arrow(*link, link[::-1] in backward, link in checked, _path([corners[s] for s, _ in route]))
        for link, route in routes.items()
    )
    return Graph(
        tuple(Node(section, *corners[section.statement]) for section in sections),
        tuple(arrows),
        max(x for x, _ in corners.values()) + WIDTH + _EDGE,
        max(y for _, y in corners.values()) + HEIGHT + _EDGE,
    )


def _links(sections: Sequence[Section]) -> tuple[list[Link], list[Link]]:
    """The links, and apart those that reverse an earlier one.

    Derivations never rest on each other in a circle, but two statements may use each other's parts.
    """
    rests_on = {chain.id: chain.rests_on for section in sections for chain in section.derivations}
    links: dict[Link, None] = {}
    backward = []
    for chain in TopologicalSorter(rests_on).static_order():
        for used in rests_on[chain]:
            link = used.partition("/")[0], chain.partition("/")[0]
            if link[::-1] in links:
                backward.append(link)
            elif link[0] != link[1]:
                links[link] = None
    return list(links), backward


def _direct(links: Sequence[Link]) -> list[Link]:
    """Without the links that a longer way implies."""

    def beyond(name: str) -> set[str]:
        return {far for used, user in links if used == name for far in (user, *beyond(user))}

    return [(a, b) for a, b in links if not any(b in beyond(via) for via in beyond(a))]


def _columns(links: Sequence[Link]) -> dict[str, int]:
    """Each statement stands as near to its users as it can."""
    users = {name: [b for a, b in links if a == name] for link in links for name in link}
    depth: dict[str, int] = {}
    for name in TopologicalSorter(users).static_order():
        depth[name] = 1 + max((depth[user] for user in users[name]), default=-1)
    return {name: max(depth.values()) - depth[name] for name in users}


def _route(link: Link, columns: dict[str, int]) -> list[tuple[Slot, int]]:
    first, last = columns[link[0]], columns[link[1]]
    return [(link[0], first), *(((link, x), x) for x in range(first + 1, last)), (link[1], last)]


def _places(routes: Sequence[list[tuple[Slot, int]]]) -> dict[Slot, tuple[int, float]]:
    """Columns are filled from the right, each in the order of the rows that its slots lead to."""
    hops = [hop for route in routes for hop in pairwise(route)]
    slots = dict(stop for route in routes for stop in route)
    columns = [
        [s for s in slots if slots[s] == x] for x in range(max(slots.values(), default=-1) + 1)
    ]
    ends_long_arrow = {route[-1][0] for route in routes if len(route) > 2}  # these go below
    tallest = max(map(len, columns), default=0)
    places: dict[Slot, tuple[int, float]] = {}
    for x, column in reversed(list(enumerate(columns))):
        leads = {
            slot: fmean([places[b][1] for (a, _), (b, _) in hops if a == slot] or [0])
            for slot in column
        }
        top = min(max(0, fmean(leads.values()) - (len(column) - 1) / 2), tallest - len(column))
        if x == len(columns) - 1:
            top = (tallest - len(column)) / 2
        ordered = sorted(column, key=lambda slot: (leads[slot], slot in ends_long_arrow))
        places |= {slot: (x, top + i) for i, slot in enumerate(ordered)}
    return places


def _path(corners: Sequence[tuple[float, float]]) -> str:
    middles = [(x, y + HEIGHT / 2) for x, y in corners]
    hops = []
    for (x0, y0), (x1, y1) in pairwise(middles):
        start, end = x0 + WIDTH, x1 - 9  # a straight end, for the arrow's head
        bend = (start + end) / 2
        hops.append(f"{start:g},{y0:g} C{bend:g},{y0:g} {bend:g},{y1:g} {end:g},{y1:g} H{x1:g}")
    return "M" + " L".join(hops)
