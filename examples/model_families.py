"""Three kinds of scikit-learn model in one run: the error on digits against the model's size."""

from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.optimize import minimize
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from pf_archive import shortlist
from pf_archive.rules import OnlyIf
from pf_archive_pymoo import KCenterNSGA2, to_frame

images, digits = load_digits(return_X_y=True)
train, test, wanted, truth = train_test_split(images / 16, digits, train_size=600, random_state=0)
components = PCA(30, random_state=0).fit(train)
train, test = components.transform(train), components.transform(test)


class Classifier(ElementwiseProblem):
    def __init__(self):
        variables = {
            "kind": Choice(options=["svc", "tree", "ridge"]),
            "inputs": Integer(bounds=(2, 30)),
            "C": Real(bounds=(0.01, 1000)),
            "gamma": Real(bounds=(0.001, 10)),
            "leaves": Integer(bounds=(2, 200)),
            "alpha": Real(bounds=(0.001, 1000)),
        }
        super().__init__(vars=variables, n_obj=2)

    def _evaluate(self, x, out, *args, **kwargs):
        known, unknown = train[:, : x["inputs"]], test[:, : x["inputs"]]
        if x["kind"] == "svc":
            model = SVC(C=x["C"], gamma=x["gamma"]).fit(known, wanted)
            size = model.support_vectors_.size
        elif x["kind"] == "tree":
            model = DecisionTreeClassifier(max_leaf_nodes=x["leaves"], random_state=0)
            size = 2 * model.fit(known, wanted).tree_.node_count
        else:
            model = RidgeClassifier(x["alpha"]).fit(known, wanted)
            size = model.coef_.size
        out["F"] = [1 - model.score(unknown, truth), size]


rules = [
    OnlyIf(["C", "gamma"], "kind", ["svc"]),
    OnlyIf("leaves", "kind", ["tree"]),
    OnlyIf("alpha", "kind", ["ridge"]),
]
logarithmic = ["C", "gamma", "leaves", "alpha"]
algorithm = KCenterNSGA2(20, screen=True, rules=rules, log_variables=logarithmic)
result = minimize(Classifier(), algorithm, ("n_eval", 120), seed=1)

front = to_frame(result.archive.front, Classifier(), objectives=["error", "size"])
print(f"The front has {len(front)} designs, of {front['kind'].nunique()} kinds of model.")
options = shortlist(front, 6, log=(False, True)).options
print(options[[*Classifier().vars, "error", "size"]].round(3).astype(object).fillna("").to_string())
