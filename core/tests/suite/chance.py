"""Works out the leakage of programs that draw at random, in exact fractions. See chance.rs."""

import itertools
import json
import math
import random
import sys
from collections import defaultdict
from fractions import Fraction


class NeedsChoice(BaseException):
    pass


class Writes(dict):
    def __setitem__(self, name, value):
        if name == "l":
            self["seen"].append(value)
        super().__setitem__(name, value)


def sights(program, h, k, choices=()):
    """Yields each sight with its chance, by trying every answer to each of `random`'s own choices."""
    waiting = list(choices)

    def choose(count):
        if not waiting:
            raise NeedsChoice(count)
        return waiting.pop(0)

    random._inst._randbelow = choose
    names = Writes(seen=[], h=h, k=k, random=random)
    try:
        exec(program, names)
    except NeedsChoice as need:
        [count] = need.args
        for choice in range(count):
            for sight, chance in sights(program, h, k, (*choices, choice)):
                yield sight, chance / count
    else:
        yield tuple(names["seen"]), Fraction(1)


def figures(program, weights, is_about_h):
    joint, before, seen = defaultdict(Fraction), defaultdict(Fraction), defaultdict(Fraction)
    for h, k in itertools.product(range(4), range(2)):
        secret = h if is_about_h else (h, k)
        for sight, chance in sights(program, h, k):
            chance *= Fraction(weights[h], 2 * sum(weights))
            joint[secret, sight] += chance
            before[secret] += chance
            seen[sight] += chance
    after = sum(max(joint[secret, sight] for secret in before) for sight in seen)
    shannon = sum(p * math.log2(p / before[x] / seen[y]) for (x, y), p in joint.items() if p)
    columns = [[joint[secret, sight] / before[secret] for secret in before] for sight in seen]
    is_bounded = all(min(column) for column in columns)
    epsilon = max(math.log(max(column) / min(column)) for column in columns) if is_bounded else None
    return math.log2(after / max(before.values())), shannon, epsilon


json.dump([figures(*job) for job in json.load(sys.stdin)], sys.stdout)
