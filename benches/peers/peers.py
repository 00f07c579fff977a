"""The paper's grid on pygmo, DEAP and pymoo, with an objective compiled by numba.

`peers.py FOLDER` prints "name,iterations a second" for each. `peers.py FOLDER PLAN...` prints the
energy of each plan, written as 15 digits, so that the objective can be checked.
"""

import itertools
import random
import sys
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import pygmo
from deap import algorithms, base, creator, tools
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

BUDGET = 7000
GRID = list(itertools.product([10, 50, 90], [0.1, 0.3, 0.5, 0.6, 0.9], [0.001, 0.006, 0.011, 0.2]))
BITS_A_GENE = 3
BUSES, CORRIDORS = (
    np.loadtxt(f"{sys.argv[1]}/{name}.csv", delimiter=",", skiprows=1)
    for name in ("buses", "corridors")
)
SIZE, GENES = len(BUSES), len(CORRIDORS)

Plan = NDArray[np.float64]
Trial = Callable[[int, float, float, int], int]


def plain_energy(plan: Plan) -> float:
    """The same steps as src/garver.rs."""
    work = np.zeros((SIZE + 5, SIZE))
    inverses, angles, island, most, wanted = (
        work[SIZE],
        work[SIZE + 1],
        work[SIZE + 2],
        work[SIZE + 3],
        work[SIZE + 4],
    )
    total = 0.0
    for row in range(GENES):
        work[int(CORRIDORS[row, 0]) - 1, int(CORRIDORS[row, 1]) - 1] += (
            CORRIDORS[row, 2] + plan[row]
        ) / CORRIDORS[row, 3]
        total += CORRIDORS[row, 5] * plan[row]
    for bus in range(SIZE):
        pivot = work[bus].sum()
        inverses[bus] = 1 / pivot if pivot > 0 else 0
        for first in range(bus + 1, SIZE):
            work[bus, first] *= inverses[bus]
            for second in range(first + 1, SIZE):
                work[first, second] += work[bus, first] * work[bus, second]
    for bus in range(SIZE - 1, -1, -1):
        island[bus] = island[work[bus].argmax()] if inverses[bus] > 0 else bus
        most[int(island[bus])] += BUSES[bus, 1]
        wanted[int(island[bus])] += BUSES[bus, 2]
    for bus in range(SIZE):
        own = int(island[bus])
        total += max(wanted[bus] - most[bus], 0)
        if min(most[own], wanted[own]) > 0:
            angles[bus] += min(most[own], wanted[own]) * (
                BUSES[bus, 1] / most[own] - BUSES[bus, 2] / wanted[own]
            )
        for later in range(bus + 1, SIZE):
            angles[later] += work[bus, later] * angles[bus]
    for bus in range(SIZE - 1, -1, -1):
        angles[bus] *= inverses[bus]
        for later in range(bus + 1, SIZE):
            angles[bus] += work[bus, later] * angles[later]
    for row in range(GENES):
        drop = angles[int(CORRIDORS[row, 0]) - 1] - angles[int(CORRIDORS[row, 1]) - 1]
        each = abs(drop) / CORRIDORS[row, 3] - CORRIDORS[row, 4]
        if each > 1e-6:
            total += each * (CORRIDORS[row, 2] + plan[row])
    return float(total)


energy = numba.njit("float64(float64[::1])")(plain_energy)


class PygmoProblem:
    def fitness(self, plan: Plan) -> tuple[float]:
        return (energy(plan),)

    def get_bounds(self) -> tuple[list[int], list[int]]:
        return [0] * GENES, [5] * GENES

    def get_nix(self) -> int:
        return GENES


def pygmo_trial(population: int, crossover: float, mutation: float, seed: int) -> int:
    sga = pygmo.sga(
        gen=BUDGET // population - 1,
        cr=crossover,
        m=mutation,
        crossover="binomial",
        mutation="uniform",
        param_s=2,
        seed=seed,
    )
    members = pygmo.algorithm(sga).evolve(pygmo.population(PygmoProblem(), population, seed=seed))
    return int(members.problem.get_fevals())


def deap_trial(population: int, crossover: float, mutation: float, seed: int) -> int:
    """Every child counts, though DEAP does not judge an unchanged one."""
    random.seed(seed)
    toolbox = base.Toolbox()
    toolbox.register("clone", copy_member)
    toolbox.register("evaluate", lambda member: (energy(np.array(member, dtype=float)),))
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    toolbox.register("mutate", tools.mutUniformInt, low=0, up=5, indpb=mutation)
    toolbox.register("select", tools.selTournament, tournsize=2)
    members = [
        creator.Member(random.randint(0, 5) for _ in range(GENES)) for _ in range(population)
    ]
    algorithms.eaSimple(members, toolbox, crossover, 1.0, BUDGET // population - 1, verbose=False)
    return BUDGET // population * population


def copy_member(member: Any) -> Any:
    """Several times as quick as DEAP's own deep copy."""
    copy = creator.Member(member)
    copy.fitness.wvalues = member.fitness.wvalues
    return copy


def pymoo_trial(population: int, crossover: float, mutation: float, seed: int) -> int:
    problem = FunctionalProblem(
        GENES, lambda plan: energy(plan.astype(float)), xl=0, xu=5, vtype=int
    )
    mutate = PM(prob=1.0, prob_var=mutation, eta=3.0, vtype=float, repair=RoundingRepair())
    ga = GA(
        population,
        sampling=IntegerRandomSampling(),
        crossover=UX(prob=crossover),
        mutation=mutate,
        eliminate_duplicates=False,
    )
    return int(
        minimize(
            problem, ga, ("n_eval", BUDGET), seed=seed, copy_algorithm=False
        ).algorithm.evaluator.n_eval
    )


def rate(trial: Trial, replicates: int) -> float:
    started, iterations = time.perf_counter(), 0
    for (population, crossover, mutation), seed in itertools.product(GRID, range(replicates)):
        # These mutate whole genes, so a gene gets the chance that any of its bits would flip.
        iterations += trial(population, crossover, 1 - (1 - mutation) ** BITS_A_GENE, seed)
    return iterations / (time.perf_counter() - started)


def main(plans: list[str]) -> None:
    for plan in plans:
        print(energy(np.array([float(digit) for digit in plan])))
    if not plans:
        creator.create("Cost", base.Fitness, weights=(-1.0,))
        creator.create("Member", list, fitness=creator.Cost)
        peers: list[tuple[str, Trial, int]] = [
            ("pygmo", pygmo_trial, 8),
            ("DEAP", deap_trial, 1),
            ("pymoo", pymoo_trial, 1),
        ]
        for name, trial, replicates in peers:
            print(f"{name},{rate(trial, replicates)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[2:])
