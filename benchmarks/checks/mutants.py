"""Change each model answer in one small way at a time. Its check must notice.

python run.py bench checks/mutants [ID or CHAPTER ...] [--seed 0]

A mutant that passes must be listed, with the reason that it is harmless, under HARMLESS in
tests/checks/answers/. The exit status is 1 if one is not.
"""

import argparse
import ast
import sys
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path

import mcteach as mc
from mcteach.checks import engine

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from model_answers import HARMLESS, chosen, from_source, parts  # noqa: E402

OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
OPERATORS |= {
    ast.FloorDiv: ast.Mult,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
}
COMPARISONS = {
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
}
TWINS = "min max, minimum maximum, mean sum, std var, ceil floor, sf cdf, any all, argmin argmax"
SWAPS = {a: b for pair in TWINS.split(", ") for a, b in (pair.split(), pair.split()[::-1])}
DROPPED = {"abs", "sqrt", "exp", "log", "sort"}


def variants(node: ast.AST) -> Iterator[ast.AST]:
    """What a slip could have put in this node's place."""

    def changed(**fields: object) -> ast.AST:
        copy = deepcopy(node)
        vars(copy).update(fields)
        return copy

    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in OPERATORS:
            yield changed(op=OPERATORS[type(op)]())
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Compare(ops=[op]):
            yield from (changed(ops=[other()]) for other in COMPARISONS.get(type(op), []))
        case ast.keyword(arg="axis" | "ddof", value=value):
            yield changed(value=ast.Constant(int(ast.unparse(value) == "0")))
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(value=float(value)):
            yield ast.Constant(0.0 if 0 < value < 1e-6 else value / 2 if value else 1.0)
        case ast.Call(func=function, args=args):
            name = ast.unparse(function).rpartition(".")[2]
            if name in DROPPED and len(args) == 1:
                yield args[0]
            if name in SWAPS:
                stem = ast.unparse(function).removesuffix(name)
                yield changed(func=ast.parse(stem + SWAPS[name], mode="eval").body)


def edits(node: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Make each edit under a node in turn. Yield the smallest telling part, before and after."""
    if isinstance(node, ast.keyword) and node.arg in ("axis", "ddof"):
        return
    for field, value in ast.iter_fields(node):
        holder, keys = (
            (value, range(len(value))) if isinstance(value, list) else (vars(node), [field])
        )
        for key in keys:
            if not isinstance(child := holder[key], ast.AST):
                continue
            small = isinstance(child, ast.Constant | ast.keyword) and not hasattr(node, "body")
            before = deepcopy(node if small else child)
            for variant in variants(child):
                holder[key] = variant
                yield before, node if small else variant
            holder[key] = child
            yield from edits(child)


def mutants(source: str) -> Iterator[tuple[str, str]]:
    """Each mutant's label and source."""
    tree, seen = ast.parse(source), Counter[str]()
    for before, after in edits(tree):
        seen[label := f"{ast.unparse(before)} -> {ast.unparse(after)}"] += 1
        yield label + f" ({seen[label]})" * (seen[label] > 1), ast.unparse(tree)
    for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
        for name in (a.arg for a in function.args.args if a.arg != "rng"):
            function.body.insert(0, ast.parse(f"{name} = _first.setdefault(0, {name})").body[0])
            yield f"{function.name} keeps its first {name}", "_first = {}\n" + ast.unparse(tree)
            del function.body[0]


def passes(name: str, source: str, seed: int) -> bool:
    try:
        answer = from_source(name, source)
    except Exception:  # the cell itself fails
        return False
    return mc.check(name, answer, rng=seed).passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exercises", nargs="*")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="only the mutants whose label holds this")
    parser.add_argument("--quick", action="store_true", help="skip those listed as harmless")
    options = parser.parse_args()
    engine.TIME_LIMIT = 1.0  # many mutants never end
    tally = Counter[str]()
    for name in chosen(options.exercises):
        source = parts(name)[1]
        if not passes(name, source, options.seed):
            sys.exit(f"{name}: the model answer itself fails.")
        listed = {label for labels in HARMLESS.get(name, {}).values() for label in labels}
        for label, mutant in mutants(source):
            if options.only not in label or (options.quick and label in listed):
                continue
            survives = passes(name, mutant, options.seed)
            outcome = "failed" if not survives else "harmless" if label in listed else "unexplained"
            tally[outcome] += 1
            if outcome == "unexplained":
                print(f"{name} passes: {label}", flush=True)
    print(", ".join(f"{tally[kind]} {kind}" for kind in ("failed", "harmless", "unexplained")))
    return int(tally["unexplained"] > 0)


if __name__ == "__main__":
    sys.exit(main())
