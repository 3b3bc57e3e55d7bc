"""Diagrams of expression trees, and where two trees differ."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes

from pcsr.expressions import Node

_Path = tuple[int, ...]
_SYMBOLS = {"*": "×", "-": "−", "neg": "−", "log": "ln"}
_CHANGED = {"facecolor": "#fbd0d0", "edgecolor": "#d62728", "linewidth": 2.2}
_PLAIN = {"facecolor": "white", "edgecolor": "black", "linewidth": 1.0}


def depth(tree: Node) -> int:
    """The number of edges from the root to the farthest leaf."""
    return 1 + max(map(depth, tree.args), default=-1)


def _subtrees(tree: Node, path: _Path = ()) -> Iterator[tuple[_Path, Node]]:
    for index, child in enumerate(tree.args):
        yield from _subtrees(child, (*path, index))
    yield path, tree


def branch(tree: Node, path: _Path) -> Node:
    """The subtree at the end of a path, which lists the child to take at each level."""
    return branch(tree.args[path[0]], path[1:]) if path else tree


def difference(before: Node, after: Node) -> _Path | None:
    """The way to the smallest subtree that holds every change, or None if there is none."""
    if before == after:
        return None
    if before.op == after.op:
        changed = [i for i, child in enumerate(before.args) if child != after.args[i]]
        if len(changed) == 1:
            (index,) = changed
            below = difference(before.args[index], after.args[index])
            assert below is not None
            return (index, *below)
    return ()


def graft(first: Node, second: Node, child: Node) -> tuple[_Path, _Path] | None:
    """If ``child`` is ``first`` with a subtree of ``second`` put in, that subtree's two paths.

    They are its place in ``child`` and its place in ``second``.
    """
    path = difference(first, child)
    if path is None:
        return None
    for length in range(len(path), -1, -1):
        for source, subtree in _subtrees(second):
            if subtree == branch(child, path[:length]):
                return path[:length], source
    return None


def draw(
    ax: Axes, tree: Node, title: str, marked: _Path | None = None, variables: Sequence[str] = ()
) -> None:
    """Draw a tree, with the subtree at ``marked`` picked out and its variables named in turn."""
    names = iter(variables)
    places: dict[_Path, tuple[float, float]] = {}
    leaves = 0
    for path, node in _subtrees(tree):
        children = [places[(*path, index)] for index in range(len(node.args))]
        if children:
            x = sum(child_x for child_x, _ in children) / len(children)
        else:
            x = leaves
            leaves += 1
        places[path] = x, -len(path)
        for child in children:
            ax.plot(*zip(places[path], child, strict=True), color="black", linewidth=1)
        label = _SYMBOLS.get(node.op, node.op)
        if node.op == "var":
            label = f"${next(names, 's')}$"
        elif node.op == "const":
            label = f"{node.value:.3g}".replace("-", "−")
        style = _CHANGED if marked is not None and path[: len(marked)] == marked else _PLAIN
        box = {"boxstyle": "round,pad=0.3,rounding_size=0.6", **style}
        ax.text(x, -len(path), label.center(3), ha="center", va="center", bbox=box)
    ax.set(xlim=(-0.7, leaves - 0.3), ylim=(-depth(tree) - 0.5, 0.5))
    ax.set_title(title, loc="left")
    ax.set_axis_off()
