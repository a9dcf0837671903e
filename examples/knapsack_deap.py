"""A combinatorial problem in DEAP: which of 60 items to pack, for most value and least weight."""

import random
from itertools import compress

from deap import base, creator, tools

from pf_archive_deap import KCenterHallOfFame, eaKCenter

random.seed(1)
VALUES = [random.randint(1, 100) for _ in range(60)]
WEIGHTS = [random.randint(1, 100) for _ in range(60)]

creator.create("Fitness", base.Fitness, weights=(1.0, -1.0))
creator.create("Packing", list, fitness=creator.Fitness)


def evaluate(packing: list[int]) -> tuple[int, int]:
    return sum(compress(VALUES, packing)), sum(compress(WEIGHTS, packing))


toolbox = base.Toolbox()
toolbox.register("evaluate", evaluate)
toolbox.register("mate", tools.cxUniform, indpb=0.5)
toolbox.register("mutate", tools.mutFlipBit, indpb=2 / 60)

population = [creator.Packing(random.randint(0, 1) for _ in VALUES) for _ in range(50)]
hall = KCenterHallOfFame(8)
_, logbook = eaKCenter(population, toolbox, 50, 50, 0.6, 0.4, 150, halloffame=hall, verbose=False)

print(f"8 of the {len(hall.front)} non-dominated packings seen:")
print("value  weight  items")
for packing in hall:
    value, weight = packing.fitness.values
    print(f"{value:5.0f} {weight:7.0f} {sum(packing):6}")
children, survived = map(sum, logbook.select("children", "survived"))
print(f"Intensification made {children} of the offspring, and {survived} of those survived.")
