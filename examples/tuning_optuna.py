"""An Optuna study of two kinds of scikit-learn model: accuracy on digits against their size."""

import optuna
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from pf_archive import shortlist
from pf_archive_optuna import KCenterSampler, to_frame

images, digits = load_digits(return_X_y=True)
train, test, wanted, truth = train_test_split(images / 16, digits, train_size=500, random_state=0)
components = PCA(30, random_state=0).fit(train)
train, test = components.transform(train), components.transform(test)


def objective(trial):
    inputs = trial.suggest_int("inputs", 2, 30)
    if trial.suggest_categorical("kind", ["svc", "tree"]) == "svc":
        C = trial.suggest_float("C", 0.01, 1000, log=True)
        model = SVC(C=C, gamma=trial.suggest_float("gamma", 0.001, 10, log=True))
        size = model.fit(train[:, :inputs], wanted).support_vectors_.size
    else:
        leaves = trial.suggest_int("leaves", 2, 200, log=True)
        model = DecisionTreeClassifier(max_leaf_nodes=leaves, random_state=0)
        size = 2 * model.fit(train[:, :inputs], wanted).tree_.node_count
    accuracy = model.score(test[:, :inputs], truth)
    trial.set_constraint("shortfall", 0.6 - accuracy)
    return accuracy, size


optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(directions=["maximize", "minimize"], sampler=KCenterSampler(seed=1))
study.optimize(objective, n_trials=100)

print(f"{len(study.best_trials)} of {len(study.trials)} trials are on the front. Five cover it:")
table = to_frame(study, objectives=["accuracy", "size"])
options = shortlist(table, 5, log=(False, True)).options
columns = ["number", "accuracy", "size", "kind", "inputs", "C", "gamma", "leaves"]
print(options[columns].round(3).astype(object).fillna("").to_string(index=False))
