"""The forms in which results come back to pymoo, and loops that tell them in other orders."""

import copy
import pickle

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population

from pf_archive_pymoo import intensify


def intensified(*args, screen=False, **options):
    """Stock NSGA-II with nothing of ours but the moves."""
    return intensify(NSGA2(*args, **options), screen=screen)


def rebuild(batch):
    """Only the numbers return, as from a file or another program."""
    names = ["X", "F"] + ["G"] * bool(np.size(batch[0].G))
    return Population.new(**{name: batch.get(name) for name in names})


FORMS = {
    "the objects": lambda batch: batch,
    "pickled copies": lambda batch: pickle.loads(pickle.dumps(batch)),
    "shallow copies": lambda batch: Population.create(*map(copy.copy, batch)),
    "rebuilt": rebuild,
}


def evaluate_and_tell(algorithm, individuals, form=FORMS["the objects"]):
    batch = Population.create(*individuals)
    if form is not FORMS["the objects"]:
        # What was asked for stays unevaluated, as when a worker gets a copy.
        batch = pickle.loads(pickle.dumps(batch))
    algorithm.tell(infills=form(algorithm.evaluator.eval(algorithm.problem, batch)))


def drive(algorithm, budget, outstanding, group, form=FORMS["the objects"], rng=None):
    """Keep `outstanding` designs asked for, and tell `group` at a time until `budget` are told.

    They are the oldest, or with `rng` any.
    """
    waiting, told = [], 0
    while told < budget:
        while len(waiting) < min(outstanding, budget - told):
            waiting += list(algorithm.ask())
        count = min(group, len(waiting), budget - told)
        places = range(count) if rng is None else rng.choice(len(waiting), count, replace=False)
        results = [waiting[place] for place in places]
        waiting = [one for one in waiting if one not in results]
        evaluate_and_tell(algorithm, results, form)
        told += count
    return algorithm
