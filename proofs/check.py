#!/usr/bin/env python3
"""Checks a stochmatch proof: python3 check.py proof.json. docs/proofs.md has the mathematics.

The exit status is 0 if the claim holds, 1 if the proof does not show it, and 2 if the file is damaged or beyond the
limits. Numbers are exact fractions. Chances are integer multiples of 2**-bits and are always rounded down, so each
vertex's chance of staying live is too low, and the algorithm's value too high.
"""
import json
import re
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import permutations
from math import ceil, comb, factorial, floor
from typing import Any, NamedTuple, TypeVar

MAX_BYTES, MAX_OFFLINE, MAX_EDGES, MAX_WORK = 1 << 26, 20_000, 10_000_000, 50_000_000
MAX_SHARES, MAX_SMALL, MAX_RANKED = 200_000, 16, 8
S = TypeVar("S")
# A move is a next state, and the numerator and the denominator of its chance.
Moves = Callable[[S], Iterable[tuple[S, int, int]]]
# The live vertices of a small instance with their loads, in the order that breaks ties. Text hashes quickly.
Live = tuple[tuple[int, str], ...]


class Batch(NamedTuple):
    size: Fraction
    edges: dict[int, Fraction]


class NotShown(Exception):
    """The file is well formed, but does not show its claim."""


def need(condition: bool, what: str, error: type[Exception] = ValueError) -> None:
    if not condition:
        raise error(what)


def fields(value: object, **types: type) -> list[Any]:
    """Returns the fields of a JSON object that has just these, of these types."""
    if not isinstance(value, dict) or {name: type(field) for name, field in value.items()} != types:
        raise ValueError("want an object with the fields " + ", ".join(types))
    return [value[name] for name in types]


def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    need(len(dict(pairs)) == len(pairs), "a field is repeated")
    return dict(pairs)


def decimal(text: str) -> Fraction:
    need(bool(re.fullmatch(r"-?\d{1,200}(\.\d{1,200})?([eE][-+]?\d{1,3})?", text, re.ASCII)), "a malformed number")
    return Fraction(text)


class Checker:
    def __init__(self, algo: str, instance: object) -> None:
        regime, weights, batches = fields(instance, regime=str, weights=list, batches=list)
        need(algo in ("any", "ranking", "greedy", "random", "balance", "non-adaptive"), "an unknown algorithm")
        need(regime in ("finite", "vanishing") and 0 < len(weights) <= MAX_OFFLINE, "a bad regime or offline side")
        self.algo, self.finite, self.weights = algo, regime == "finite", [decimal(w) for w in weights]
        need(min(self.weights) > 0, "a weight is not positive")
        self.batches: list[Batch] = []
        self.one = self.work = count = 0
        for size, runs in (fields(batch, size=str, edges=list) for batch in batches):
            batch, previous = Batch(decimal(size), {}), -1
            need(len(runs) > 0 and batch.size > 0 and (batch.size % 1 == 0 or not self.finite), "a bad batch")
            for first, last, text in (fields(run, first=int, last=int, p=str) for run in runs):
                p, count = decimal(text), count + last - first + 1
                need(previous < first <= last < len(weights) and 0 < p and (p <= 1 or not self.finite), "a bad edge")
                need(count <= MAX_EDGES, "too many edges")
                batch.edges.update(dict.fromkeys(range(first, last + 1), p))
                previous = last
            self.batches.append(batch)
        self.values = {decimal(run["p"]) for batch in batches for run in batch["edges"]}

    def benchmark(self, solution: list[object]) -> Fraction:
        """Returns the value of a feasible solution of the Matching LP, which is at most the optimum."""
        need(len(solution) <= MAX_SHARES, "too many shares")
        used, loads = [Fraction(0)] * len(self.batches), [Fraction(0)] * len(self.weights)
        for b, u, amount in [(b, u, decimal(x)) for b, u, x in
                             (fields(share, batch=int, vertex=int, amount=str) for share in solution)]:
            need(0 <= b < len(used) and u in self.batches[b].edges and amount >= 0, "a share has no edge", NotShown)
            used[b] += amount
            loads[u] += amount * self.batches[b].edges[u]
        need(all(x <= batch.size for x, batch in zip(used, self.batches)), "a batch is overdrawn", NotShown)
        need(0 < max(loads) <= 1, "the highest load is 0 or above 1", NotShown)
        return sum((w * load for w, load in zip(self.weights, loads)), Fraction(0))

    def spend(self, work: int) -> None:
        self.work += work
        need(self.work <= MAX_WORK, "too much work")

    def step(self, before: dict[S, int], moves: Moves[S], price: int) -> dict[S, int]:
        self.spend(price * (1 + len(before)))
        after: dict[S, int] = defaultdict(int)
        for state, chance in before.items():
            for following, numerator, denominator in moves(state):
                if part := chance * numerator // denominator:
                    after[following] += part
        return after

    def law(self, ratio: Callable[[int], Fraction]) -> list[int]:
        """Returns P(0), P(1), ... where P(k+1)/P(k) = ratio(k), which falls with k."""
        low, high, total = [self.one], self.one, self.one
        while (r := ratio(len(low) - 1)) > Fraction(1, 2) or high * self.one > total:
            self.spend(20 + high.bit_length() // 8)
            low.append(floor(low[-1] * r))
            high = ceil(high * r)
            total += high
        # Each further term is at most half of the one before, so together they are at most the last.
        return [term * self.one // (total + high) for term in low]

    def serve(self, chances: dict[S, int], size: Fraction, top: Fraction,
              offer: Callable[[Fraction], Moves[S]], price: int) -> dict[S, int]:
        """Serves a batch whose highest p is top. offer(scale) is one arrival whose every p is divided by scale."""
        if self.finite and (top == 1 or self.algo == "balance"):
            self.spend(int(size))
            moves = offer(Fraction(1))
            for _ in range(int(size)):
                chances = self.step(chances, moves, price)
            return chances
        # A failure changes nothing. So keep each arrival with chance top: their number is binomial or Poisson.
        kept = self.law(lambda k: (size - k) / (k + 1) * top / (1 - top) if self.finite else size * top / (k + 1))
        mixed: dict[S, int] = defaultdict(int)
        moves = offer(top)
        for weight in kept:
            for state, chance in chances.items():
                mixed[state] += chance * weight
            chances = self.step(chances, moves, price)
        return {state: chance // self.one for state, chance in mixed.items() if chance >= self.one}

    def parents(self) -> list[int] | None:
        """Returns the latest earlier batch that holds each batch's neighbours, or -1. It is None unless a tree."""
        latest, parents = [-1] * len(self.weights), []
        for b, batch in enumerate(self.batches):
            if len(found := {latest[u] for u in batch.edges}) > 1:
                return None
            parents.append(found.pop())
            for u in batch.edges:
                latest[u] = b
        return parents if len(self.values) == len(set(self.weights)) == 1 else None

    def tree(self, parents: list[int], last: dict[int, int]) -> dict[int, int]:
        """Returns each vertex's chance of staying live. A state is the number of a batch's neighbours that are gone."""
        p, after = min(self.values), list[dict[int, int]]()

        def within(parent: int, part: list[int]) -> dict[int, int]:
            if parent < 0:
                return {0: self.one}
            n, m = len(self.batches[parent].edges), len(part)
            if self.algo == "greedy":  # Those that are gone are the first ones listed.
                ends = members[parent] + [len(self.weights)]
                return self.step(after[parent], lambda gone: [(bisect_left(part, ends[gone]), 1, 1)], 2)
            ways, fewer = comb(n, m), min(m, n - m)
            return self.step(after[parent], lambda gone: [
                (j, comb(gone, j) * comb(n - gone, m - j), ways) for j in range(max(0, gone + m - n), min(gone, m) + 1)
            ], (2 + fewer) * (1 + fewer // 32))

        members = [list(batch.edges) for batch in self.batches]
        for batch, part, parent in zip(self.batches, members, parents):
            def offer(scale: Fraction) -> Moves[int]:
                (a, b), n = (p / scale).as_integer_ratio(), len(part)
                return lambda gone: [(min(gone + 1, n), a, b), (gone, b - a, b)]
            if self.algo == "non-adaptive":  # The neighbours share the mass evenly, so one stands for all.
                live = self.one if parent < 0 else after[parent][0]
                after.append({0: live * self.law(lambda k: batch.size * p / len(part) / (k + 1))[0] // self.one})
            else:
                after.append(self.serve(within(parent, part), batch.size, p, offer, 2))
        return {u: (after[b] if self.algo == "non-adaptive" else within(b, [u])).get(0, 0) for u, b in last.items()}

    def arrival(self, live: Live, edges: dict[int, Fraction], scale: Fraction) -> list[tuple[Live, int, int]]:
        """Returns the moves of one arrival. Only Balance has loads, so Ranking and Random find all scores tied."""
        self.spend(100)
        scores = {i: self.weights[u] * edges[u] if self.algo == "greedy" else -Fraction(load)
                  for i, (u, load) in enumerate(live) if u in edges}
        if not scores:
            return [(live, 1, 1)]
        least = max(scores.values()) - abs(max(scores.values())) / 10**9
        tied = [i for i, score in scores.items() if score >= least]
        chosen, moves = tied if self.algo == "random" else tied[:1], []
        for i in chosen:
            (u, load), (a, b) = live[i], (edges[live[i][0]] / scale).as_integer_ratio()
            load = str(Fraction(load) + edges[u]) if self.algo == "balance" else load
            failed = live[:i] + ((u, load),) + live[i + 1:]
            moves += [(live[:i] + live[i + 1:], a, b * len(chosen)), (failed, b - a, b * len(chosen))]
        return moves

    def small(self, last: dict[int, int]) -> dict[int, int]:
        """Is like tree, but follows every state that the algorithm can be in. Ranking starts in a random order."""
        need(len(last) <= (MAX_RANKED if self.algo == "ranking" else MAX_SMALL), "too many offline vertices")
        start: Live = tuple((u, "0") for u in sorted(last))
        chances, staying = {start: self.one}, dict.fromkeys(last, 0)
        if self.algo == "ranking":
            chances = dict.fromkeys(permutations(start), self.one // factorial(len(start)))
        for b, (size, edges) in enumerate(self.batches):
            chances = self.serve(chances, size, max(edges.values()),
                                 lambda scale: cache(lambda live: self.arrival(live, edges, scale)),
                                 4 * len(edges) if self.algo == "random" else 8)
            for live, chance in chances.items():
                for u, _ in live:
                    staying[u] += chance * (last[u] == b)
            chances = self.step(chances, lambda live: [(tuple(x for x in live if last[x[0]] > b), 1, 1)], 8)
        return staying

    def ratio(self, solution: list[object]) -> Fraction:
        """Returns an upper bound on the algorithm's value over the Matching LP."""
        benchmark, parents = self.benchmark(solution), self.parents()
        self.one = 1 << min(80 + ceil(sum(self.weights) / benchmark).bit_length(), 2048)
        last = {u: b for b, batch in enumerate(self.batches) for u in batch.edges}
        if parents is not None and not (self.finite and self.algo in ("balance", "non-adaptive")):
            staying = self.tree(parents, last)
        elif self.algo in ("ranking", "greedy", "random") or self.finite and self.algo == "balance":
            staying = self.small(last)
        else:
            raise NotShown("no method covers this algorithm on this instance")
        return sum(self.weights[u] * (1 - Fraction(chance, self.one)) for u, chance in staying.items()) / benchmark


def main(arguments: list[str]) -> int:
    try:
        need(len(arguments) == 1, "usage: check.py PROOF")
        with open(arguments[0], "rb") as file:
            need(len(text := file.read(MAX_BYTES + 1)) <= MAX_BYTES, "the file is too large")
        version, algo, claim, instance, solution = fields(
            json.loads(text, object_pairs_hook=without_repeats),
            format=int, algo=str, claim=str, instance=dict, solution=list)
        need(version == 1, "this checker reads format 1")
        need(decimal(claim) >= Checker(algo, instance).ratio(solution), "the bound is above the claim", NotShown)
    except NotShown as error:
        print(f"the proof does not show its claim: {error}", file=sys.stderr)
        return 1
    except (OSError, ValueError, TypeError, RecursionError, MemoryError) as error:
        print(f"cannot check the proof: {error}", file=sys.stderr)
        return 2
    who = "every online algorithm, once the offline side is relabelled at random" if algo == "any" else algo
    print(f"holds: the ratio against matching is at most {claim} for {who}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
