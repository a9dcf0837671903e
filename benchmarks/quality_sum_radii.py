"""SumRadiiArchiver as a survival rule, beside the default archiver and stock NSGA-II."""

from benchmarks import pymoo_runs
from benchmarks.study import Study, options

if __name__ == "__main__":
    names = ("NSGA-II", "KCenterSurvival", "SumRadii, alpha 2", "SumRadii, alpha 1")
    generations = dict.fromkeys(("zdt1", "zdt3", "dtlz2"), 250)
    Study(pymoo_runs.run, names, generations, options(__doc__)).show(("gap", "igd"))
