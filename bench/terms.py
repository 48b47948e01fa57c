"""A small model of the calculus, which gives the benchmark answers that eac-gpu had no part in.

Every binder has a number of its own, so no substitution captures.
"""

from __future__ import annotations

import itertools
import random
import re
from typing import NamedTuple

fresh = itertools.count().__next__


class Term(NamedTuple):
    """`kind` is var, lam, app, box, dup or ref; `name` numbers a variable or a definition."""

    kind: str
    name: int = -1
    parts: tuple[Term, ...] = ()


def var(name: int) -> Term:
    return Term("var", name)


def lam(name: int, body: Term) -> Term:
    return Term("lam", name, (body,))


def app(function: Term, argument: Term) -> Term:
    return Term("app", -1, (function, argument))


def box(content: Term) -> Term:
    return Term("box", -1, (content,))


def dup(name: int, value: Term, body: Term) -> Term:
    return Term("dup", name, (value, body))


class Stuck(Exception):
    """The term applies a box or duplicates a lambda."""


class TooLong(Exception):
    """The budget of steps ran out."""


def substitute(term: Term, values: dict[int, Term]) -> Term:
    """Copy the term under fresh binders, with a copy of its value for each variable given."""
    kind, name, parts = term
    if kind == "var":
        value = values.get(name, term)
        return value if value.kind == "var" else substitute(value, {})
    if kind in ("lam", "dup"):
        renamed = fresh()
        values, name = {**values, name: var(renamed)}, renamed
    return Term(kind, name, tuple([substitute(part, values) for part in parts]))


def parse_main(text: str) -> Term:
    """Read `name = term` definitions, each after those it uses, and write `main` out in full."""
    tokens: list[str] = re.findall(r"\w+|\S", text)[::-1]
    book: dict[str, Term] = {}

    def read(scope: dict[str, int]) -> Term:
        token = tokens.pop()
        if token == "(":
            term = read(scope)
            while tokens[-1] != ")":
                term = app(term, read(scope))
            tokens.pop()
            return term
        if token == "|":
            return box(read(scope))
        if token == "[":
            word, name = tokens.pop(), fresh()
            if tokens.pop() == "]":
                return lam(name, read({**scope, word: name}))
            value, _ = read(scope), tokens.pop()
            return dup(name, value, read({**scope, word: name}))
        return var(scope[token]) if token in scope else substitute(book[token], {})

    while tokens:
        defined, _ = tokens.pop(), tokens.pop()
        book[defined] = read({})
    return book["main"]


def binder_name(depth: int) -> str:
    """a, b, ... z, aa, ba, ..."""
    name, rest = "", depth + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        name += chr(ord("a") + letter)
    return name


def show(whole: Term) -> str:
    """The canonical text, which is equal for α-equal terms."""
    names: dict[int, str] = {}

    def write(term: Term, depth: int) -> str:
        if term.kind == "var":
            return names[term.name]
        if term.kind == "box":
            return "|" + write(term.parts[0], depth)
        if term.kind == "app":
            function, argument = (write(part, depth) for part in term.parts)
            spine = function[:-1] if term.parts[0].kind == "app" else "(" + function
            return f"{spine} {argument})"
        value = f" = {write(term.parts[0], depth)}" if term.kind == "dup" else ""
        names[term.name] = binder_name(depth)
        return f"[{names[term.name]}{value}] {write(term.parts[-1], depth + 1)}"

    return write(whole, 0)


def rewrite(whole: Term, budget: int) -> Term:
    """The normal form by the six rules, in normal order."""

    def head(term: Term) -> Term:
        nonlocal budget
        budget -= 1
        if budget < 0:
            raise TooLong
        if term.kind not in ("app", "dup"):
            return term
        left, right = head(term.parts[0]), term.parts[1]
        if left.kind == "dup":
            return dup(left.name, left.parts[0], Term(term.kind, term.name, (left.parts[1], right)))
        if (term.kind, left.kind) == ("app", "lam"):
            return head(substitute(left.parts[0], {left.name: right}))
        if (term.kind, left.kind) == ("dup", "box"):
            return head(substitute(right, {term.name: left.parts[0]}))
        if left.kind in ("lam", "box"):
            raise Stuck
        return Term(term.kind, term.name, (left, right))

    def full(term: Term) -> Term:
        term = head(term)
        return Term(term.kind, term.name, tuple(map(full, term.parts)))

    return full(whole)


def erase(term: Term) -> Term:
    """The λ-term that is left without boxes and duplications."""
    parts = tuple(map(erase, term.parts))
    if term.kind == "dup":
        return substitute(parts[1], {term.name: parts[0]})
    return parts[0] if term.kind == "box" else Term(term.kind, term.name, parts)


def random_term(rng: random.Random, whole_size: int) -> Term:
    """A closed, stratified term, which may be stuck."""

    def grow(
        size: int, level: int, affine: list[int], shared: dict[int, int], wanted: str = ""
    ) -> Term:
        usable = [name for name, place in shared.items() if place == level]
        if size <= 1 and (affine or usable):
            if affine and (not usable or rng.random() < 0.6):
                return var(affine.pop(rng.randrange(len(affine))))
            return var(rng.choice(usable))
        kind = wanted if wanted and rng.random() < 0.75 else ""
        kinds = ["lam", "app", "app", "app", "dup", "dup", "box"]
        kind = "lam" if size <= 1 else kind or rng.choice(kinds)
        name, split = fresh(), rng.randint(1, max(1, size - 1))
        if kind == "lam":
            affine.append(name)
            body = grow(size - 1, level, affine, shared)
            if name in affine:
                affine.remove(name)
            return lam(name, body)
        if kind == "box":
            return box(grow(size - 1, level + 1, [], shared))
        if kind == "dup":
            value = grow(rng.choice([1, split]) if affine else split, level, affine, shared, "box")
            body = grow(size - split, level, affine, {**shared, name: level + 1}, "box")
            return dup(name, value, body)
        function = grow(rng.choice([1, split]) if usable else split, level, affine, shared, "lam")
        return app(function, grow(size - split, level, affine, shared))

    return grow(whole_size, 0, [], {})
