"""The one place that chooses between the exact kernels and the certified ones.

`Exact` and `Certified` answer the same questions of a placed front. What is asked before a front
has a scale, such as which new points it covers, is a static method.
"""

from pf_archive._choosing.dispatch.certified import Certified
from pf_archive._choosing.dispatch.exact import Exact
from pf_archive._choosing.front.placed import Placed


def kernels(objectives: int) -> type[Exact] | type[Certified]:
    return Exact if objectives == 2 else Certified


def solver(front: Placed) -> Exact | Certified:
    return kernels(len(front.columns))(front)
