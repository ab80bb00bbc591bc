"""A result's figures keep to the formulas that it was made with.

Some figures run a method again, on another census or with other settings. By then a notebook may
have registered it anew, or changed a helper or a global that it reads.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core import engine
from core.errors import UserError
from core.evaluation.results import Results
from core.methods import registry
from core.methods.registry import Estimate, Method
from core.settings import Settings
from core.studies.study import Inputs


class Formulas:
    """The user's methods behind some results, pinned as they were registered at the time."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._run_again: set[str] = set()
        self._pinned = [
            _recording_runs(m, self._run_again)
            for m in registry.user_methods()
            if self._is_in_results(m)
        ]

    def _is_in_results(self, method: Method) -> bool:
        return method.id in _methods_and_members(self._results)

    @contextlib.contextmanager
    def kept(self) -> Iterator[None]:
        """Use the pinned methods within this block, and refuse if one gave different numbers."""
        others = [method for method in registry.user_methods() if not self._is_in_results(method)]
        self._run_again.clear()
        with registry.override_user_methods([*self._pinned, *others]):
            yield
        for id in sorted(self._run_again):
            self._require_unchanged(id)

    def _require_unchanged(self, id: str) -> None:
        results = self._results
        method, before = _methods_and_members(results)[id]
        now = engine.estimate(method, results.study, results.settings)
        if not np.allclose(now.path, before.path, rtol=1e-9, equal_nan=True):
            raise UserError(
                f"This figure runs {id} again, and it no longer gives this result's numbers. If"
                " something that it uses has changed, run compare again. If it is random, seed it."
            )


def _methods_and_members(results: Results) -> dict[str, tuple[Method, Estimate]]:
    """Return, by id, each method of the results or of an average in them, with its estimate."""
    members = {
        member.id: (member, results.estimates[id].members[member.id])
        for id, method in results.methods.items()
        for member in method.members
    }
    return members | {id: (method, results.estimates[id]) for id, method in results.methods.items()}


def _recording_runs(method: Method, run_again: set[str]) -> Method:
    """Return the method, changed to add its id to `run_again` whenever it runs."""

    def run(inputs: Inputs, settings: Settings) -> Estimate:
        run_again.add(method.id)
        return method.run(inputs, settings)

    return method if registry.is_built_in(method) else replace(method, run=run)
