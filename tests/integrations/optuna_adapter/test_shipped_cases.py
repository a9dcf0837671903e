"""The test cases that Optuna ships for samplers."""

import optuna
import pytest
from optuna.testing import pytest_samplers

from pf_archive_optuna import KCenterSampler

pytestmark = pytest.mark.filterwarnings("ignore:.*KCenterSampler")


class Cases(
    pytest_samplers.BasicSamplerTestCase,
    pytest_samplers.RelativeSamplerTestCase,
    pytest_samplers.MultiObjectiveSamplerTestCase,
):
    @pytest.fixture
    def sampler(self):
        return lambda: KCenterSampler(seed=1, population_size=4)


class TestAsShipped(Cases):
    pass


class TestWithASecondObjective(Cases):
    """Most cases have one objective, and so would test only Optuna's default sampler."""

    test_nan_objective_value = None  # It reads `best_value`.

    @pytest.fixture(autouse=True)
    def _add_an_objective(self, monkeypatch):
        create, optimize = optuna.create_study, optuna.Study.optimize
        tell, create_trial = optuna.Study.tell, optuna.create_trial

        def create_study(sampler, directions=("minimize", "maximize")):
            return create(sampler=sampler, directions=directions)

        def optimize_both(study, objective, **options):
            optimize(study, lambda trial: [objective(trial)] * 2, **options)

        monkeypatch.setattr(optuna, "create_study", create_study)
        monkeypatch.setattr(optuna.study, "create_study", create_study)
        monkeypatch.setattr(optuna.Study, "optimize", optimize_both)
        monkeypatch.setattr(optuna.Study, "tell", lambda self, one, y: tell(self, one, [y, y]))
        monkeypatch.setattr(
            optuna, "create_trial", lambda value, **rest: create_trial(values=[value] * 2, **rest)
        )
