"""The same programs in the formats of HVM4 and HVM2, and their results as canonical text.

A book is a list of terms, `main` first, in which a `ref` term names one by its position.
"""

from __future__ import annotations

import itertools
import re
import struct
from collections import Counter
from dataclasses import dataclass

import terms
from terms import Term

VAR, REF, ERA, CON, DUP = 0, 1, 2, 4, 5


def uses(term: Term) -> Counter[int]:
    counts: Counter[int] = Counter()
    pending = [term]
    while pending:
        term = pending.pop()
        counts[term.name] += term.kind == "var"
        pending += term.parts
    return counts


def free_names(term: Term) -> set[int]:
    if term.kind == "var":
        return {term.name}
    return {name for part in term.parts for name in free_names(part)} - {term.name}


def is_affine(term: Term) -> bool:
    return term.kind in ("var", "lam", "app") and all(map(is_affine, term.parts))


def with_references(main: Term) -> list[Term]:
    """Make closed affine functions reduced definitions, as a careful user of HVM would."""
    book = [main]
    positions: dict[str, int] = {}

    def reduced(term: Term) -> Term:
        if is_affine(term):
            return terms.rewrite(term, 10**7)
        return Term(term.kind, term.name, tuple(map(reduced, term.parts)))

    def lifted(term: Term) -> Term:
        closed = term.kind == "lam" and is_affine(term) and not free_names(term)
        text = terms.show(term) if closed else ""
        if text not in positions:
            term = Term(term.kind, term.name, tuple(map(lifted, term.parts)))
            if not closed:
                return term
            positions[text] = len(book)
            book.append(term)
        return Term("ref", positions[text])

    book[0] = lifted(reduced(main))
    return book


def hvm4_source(book: list[Term]) -> str:
    names = map(terms.binder_name, itertools.count())  # HVM4 keeps four letters of a name.
    counts = sum(map(uses, book), Counter[int]())
    copies: dict[int, list[str]] = {}

    def write(term: Term, level: int) -> str:
        if term.kind == "ref":
            return f"@d{term.name}"
        if term.kind == "var":
            return copies[term.name].pop()
        if term.kind == "box":
            return write(term.parts[0], level + 1)
        if term.kind == "app":
            return f"({write(term.parts[0], level)})({write(term.parts[1], level)})"
        if term.kind == "lam":
            copies[term.name] = [name := next(names)]
            return f"λ{name}.{write(term.parts[0], level)}"
        rest, text, copies[term.name] = write(term.parts[0], level), "", []
        for name in itertools.islice(names, max(0, counts[term.name] - 1)):
            text += f"! {name} &{chr(ord('A') + level)} = {rest}; "
            copies[term.name].append(f"{name}₀")
            rest = f"{name}₁"
        copies[term.name].append(rest)
        return text + write(term.parts[1], level)

    return "".join(f"@{f'd{i}' if i else 'main'} = {write(t, 0)}\n" for i, t in enumerate(book))


def without_variable_copies(line: str) -> str:
    """From λa.f(A₀,A₁);!A&L=a; where all that is left to copy is variables."""
    term, _, copies = line.partition(";")
    sources = dict(re.findall(r"!([A-Za-z]+)&\w+=(\w+);", copies))

    def original(match: re.Match[str]) -> str:
        name = match[0]
        while name[-1] in "₀₁" and name[:-1] in sources:
            name = sources[name[:-1]]
        return name

    return re.sub(r"[A-Za-z]+[₀₁]", original, term)


def hvm4_result(output: str) -> str:
    """From λa.λb.a(b,λc.c). Anything that is not a plain normal form comes out as no answer."""
    pieces: list[str] = []
    names: dict[str, str] = {}
    depth, depths = 0, [0]
    line = without_variable_copies(output.partition("\n")[0])
    for match in re.finditer(r"λ(\w+)\.|(\w+)(\(?)|\S", line):
        if match[1]:
            names[match[1]] = terms.binder_name(depth)
            pieces.append(f"[{names[match[1]]}] ")
            depth += 1
        elif match[3]:
            pieces.append(f"({names.get(match[2])} ")
            depths.append(depth)
        elif match[0] == ",":
            pieces.append(" ")
            depth = depths[-1]
        elif match[0] == ")":
            pieces.append(")")
            depths.pop()
        else:
            pieces.append(names.get(match[0], "?"))
    return "".join(pieces)


@dataclass(frozen=True)
class Tree:
    """Part of an HVM2 net: a node with two branches, or a leaf with a number."""

    tag: int
    number: int = 0
    branches: tuple[Tree, ...] = ()


class Hvm2Definition:
    def __init__(self, term: Term) -> None:
        self.counts = uses(term)
        self.copies: dict[int, list[Tree]] = {}
        self.consumers: dict[int, Tree] = {}
        self.redexes: list[tuple[Tree, Tree]] = []
        self.fan_levels: set[int] = set()
        self.root = self.build(term, 0)

    def link(self, consumer: Tree, producer: Tree) -> None:
        if producer.tag == VAR:
            self.consumers[producer.number] = consumer
        else:
            self.redexes.append((consumer, producer))

    def fan(self, producer: Tree, count: int, level: int) -> list[Tree]:
        if count == 0:
            self.link(Tree(ERA), producer)
        if count < 2:
            return [producer] * count
        self.fan_levels.add(level)
        left, right = Tree(VAR, terms.fresh()), Tree(VAR, terms.fresh())
        self.link(Tree(DUP, 0, (left, right)), producer)
        return self.fan(left, count // 2, level) + self.fan(right, count - count // 2, level)

    def build(self, term: Term, level: int) -> Tree:
        if term.kind == "ref":
            return Tree(REF, term.name)
        if term.kind == "var":
            return self.copies[term.name].pop()
        if term.kind == "box":
            return self.build(term.parts[0], level + 1)
        wire = Tree(VAR, terms.fresh())
        if term.kind == "app":
            argument = self.build(term.parts[1], level)
            self.link(Tree(CON, 0, (argument, wire)), self.build(term.parts[0], level))
            return wire
        value = self.build(term.parts[0], level) if term.kind == "dup" else wire
        self.copies[term.name] = self.fan(value, self.counts[term.name], level)
        body = self.build(term.parts[-1], level)
        return body if term.kind == "dup" else Tree(CON, 0, (wire, body))

    def packed(self, position: int) -> bytes:
        nodes: list[int] = []
        wires: dict[int, int] = {}

        def port(tree: Tree) -> int:
            tree = self.consumers.get(tree.number, tree) if tree.tag == VAR else tree
            if tree.tag == VAR:
                return wires.setdefault(tree.number, len(wires)) << 3 | VAR
            if not tree.branches:
                return tree.number << 3 | tree.tag
            nodes.extend([port(branch) for branch in tree.branches])
            return (len(nodes) // 2 - 1) << 3 | tree.tag

        root = port(self.root)
        pairs = [port(side) for redex in self.redexes for side in redex]
        words = [position > 0, len(self.redexes), len(nodes) // 2, len(wires), root, *pairs, *nodes]
        return struct.pack(f"<I256s{len(words)}I", position, f"d{position}".encode(), *words)


def hvm2_buffer(book: list[Term]) -> bytes | None:
    """None if the program copies at two levels, for which HVM2's one kind of fan is unsound."""
    definitions = [Hvm2Definition(term) for term in book]
    if len({level for definition in definitions for level in definition.fan_levels}) > 1:
        return None
    packed = (definition.packed(i) for i, definition in enumerate(definitions))
    return struct.pack("<I", len(book)) + b"".join(packed)


def hvm2_result(output: str, book: list[Term]) -> str:
    """From `Result: (x1 (* x1))`, a net whose only fans copy variables."""
    tokens: list[str] = re.findall(r"@?\w+|\S", output.partition("Result:")[2])[::-1]
    values: dict[int, Term] = {}

    def produced() -> Term:
        token = tokens.pop()
        if token != "(":
            return Term("ref", int(token[2:])) if token[0] == "@" else wire(token)
        name = terms.fresh()
        consume(terms.var(name))
        body, _ = produced(), tokens.pop()
        return terms.lam(name, body)

    def wire(token: str) -> Term:
        return Term("wire", int(token[1:], 16))

    def consume(value: Term) -> None:
        token = tokens.pop()
        if token == "(":
            consume(terms.app(value, produced()))
            tokens.pop()
        elif token == "{":
            consume(value)
            consume(value)
            tokens.pop()
        elif token != "*":
            values[wire(token).name] = value

    def joined(term: Term) -> Term:
        if term.kind == "wire":
            return joined(values[term.name])
        if term.kind == "ref":
            return joined(terms.substitute(book[term.name], {}))
        return Term(term.kind, term.name, tuple(map(joined, term.parts)))

    return terms.show(joined(produced()))
