"""Import paths of earlier releases, which keep working. Each names the module that it is now."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

MOVED = {
    "mcteach.abc_posterior": "mcteach.likelihood_free.posterior",
    "mcteach.comparison": "mcteach.variance.comparison",
    "mcteach.controls": "mcteach.variance.controls",
    "mcteach.importance_verdict": "mcteach.importance.verdict",
    "mcteach.measures": "mcteach.study.measures",
    "mcteach.pareto": "mcteach.diagnostics.pareto",
    "mcteach.reporting": "mcteach.study.reporting",
    "mcteach.variance_verdict": "mcteach.variance.verdict",
    "mcteach.weights": "mcteach.importance.weights",
    # Pickled results name the modules of their classes.
    "mcteach._abc_model": "mcteach.likelihood_free.model",
    "mcteach._abc_prior": "mcteach.likelihood_free.prior",
    "mcteach._permutation_result": "mcteach.permutation.result",
}


class OldPaths(Loader):
    """Python asks this last, when it has found no file for a module."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        spec: Any = find_spec(MOVED[name])
        return spec.loader.get_code(spec.name)


sys.meta_path.append(OldPaths())
