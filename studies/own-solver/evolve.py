"""A (1, lambda) evolution strategy on Rosenbrock's valley: an outside solver for trialbook."""

import argparse
import itertools
import json
import math
import random

DIMENSIONS = 3


def rosenbrock(x: list[float]) -> float:
    return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in itertools.pairwise(x))


def search(budget: int, target: float, children: int, adaptation: float) -> dict[str, object]:
    parent, step = [random.uniform(-2, 2) for _ in range(DIMENSIONS)], 0.5
    best, solution, used = math.inf, parent, 0
    improvements: list[tuple[int, float]] = []
    while used < budget and best > target:
        brood: list[tuple[float, list[float], float]] = []
        while len(brood) < children and used < budget and best > target:
            own_step = step * math.exp(adaptation * random.gauss(0, 1))
            child = [value + own_step * random.gauss(0, 1) for value in parent]
            cost = rosenbrock(child)
            used += 1
            brood.append((cost, child, own_step))
            if cost < best:
                best, solution = cost, child
                improvements.append((used, cost))
        _, parent, step = min(brood)
    return {"best": best, "iterations": used, "improvements": improvements, "solution": solution}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--seed", "--budget", "--children"):
        parser.add_argument(name, type=int, required=True)
    for name in ("--target", "--adaptation"):
        parser.add_argument(name, type=float, required=True)
    given = parser.parse_args()
    random.seed(given.seed)
    # trialbook reads the last line. Printing just the best value would do, too.
    print(json.dumps(search(given.budget, given.target, given.children, given.adaptation)))


if __name__ == "__main__":
    main()
