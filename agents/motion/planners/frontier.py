"""The working memory of a best-first search over cells: a binary heap, and the tree so far."""

from typing import Annotated

from agents.motion.planners.grid import MAX_CELLS
from sim.jit import compiled
from sim.jit.stack import on_stack
from sim.record import Array, Float32, Int16, Record, clear

UNSEEN, CLOSED = 0, -1  # in place of a slot


class Slots(Record):
    """Where in the heap each cell is."""

    of: Annotated[Array[Int16], MAX_CELLS]


class Frontier(Record):
    """By cell, but for `heap`. A cell's entries mean nothing while it is UNSEEN."""

    count: int
    heap: Annotated[Array[Int16], MAX_CELLS]  # from slot 1; walls never enter, so it has room
    slots: Slots
    parent: Annotated[Array[Int16], MAX_CELLS]
    cost: Annotated[Array[Float32], MAX_CELLS]  # of the best way found to it
    rank: Annotated[Array[Float32], MAX_CELLS]  # the least is taken first


new_frontier = on_stack(Frontier)


@compiled
def begin(frontier: Frontier, root: int) -> None:
    """Start a search at `root`, which is its own parent."""
    clear(frontier.slots)
    frontier.count = 0
    offer(frontier, root, root, 0.0, 0.0)


@compiled
def offer(frontier: Frontier, cell: int, parent: int, cost: float, estimate: float) -> None:
    """Note a way to `cell`, unless one as cheap is known. `estimate` is of the cost to go."""
    slot = frontier.slots.of[cell]
    if slot == CLOSED or (slot != UNSEEN and cost >= frontier.cost[cell]):
        return
    frontier.parent[cell], frontier.cost[cell], frontier.rank[cell] = parent, cost, cost + estimate
    if slot == UNSEEN:
        frontier.count += 1
        slot = frontier.count
    while slot > 1 and frontier.rank[cell] < frontier.rank[frontier.heap[slot >> 1]]:
        _seat(frontier, frontier.heap[slot >> 1], slot)
        slot >>= 1
    _seat(frontier, cell, slot)


@compiled
def take(frontier: Frontier) -> int:
    """Close and return the open cell of least rank."""
    heap, rank = frontier.heap, frontier.rank
    best, last, slot = int(heap[1]), int(heap[frontier.count]), 1
    frontier.count -= 1
    while 2 * slot <= frontier.count:
        child = 2 * slot
        if child < frontier.count and rank[heap[child + 1]] < rank[heap[child]]:
            child += 1
        if rank[last] <= rank[heap[child]]:
            break
        _seat(frontier, heap[child], slot)
        slot = child
    _seat(frontier, last, slot)
    frontier.slots.of[best] = CLOSED
    return best


@compiled
def _seat(frontier: Frontier, cell: int, slot: int) -> None:
    frontier.heap[slot], frontier.slots.of[cell] = cell, slot
