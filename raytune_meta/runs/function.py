"""The kind of algorithm that is a user's Python function, which calls the objective itself."""

import copy
import sys
import traceback
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from raytune_meta.errors import InputError
from raytune_meta.numerics.compiled import Array
from raytune_meta.problems.base import Problem
from raytune_meta.runs.base import Algorithm, RunGroup, Values
from raytune_meta.runs.objective import Budget, BudgetSpent, Objective, Outcome, split_handling
from raytune_meta.runs.signature import Signature
from raytune_meta.usercode.functions import UserFunction
from raytune_meta.util.fingerprint import digest
from raytune_meta.util.revisions import revision

REVISION = 1
_ROUNDING = 1e-12  # of the box's scale: a point this far outside is moved to the wall, not refused
_GUESSED_POPULATION = 30  # only spaces the trace, when the budget is in iterations


class UserAlgorithm(Algorithm):
    def __init__(self, function: UserFunction) -> None:
        self._function, self._signature = function, Signature.of(function.load())
        self.name, self.functions = function.reference, [function]
        self.parameters, self.takes_any = self._signature.parameters, self._signature.takes_any
        self.required = self._signature.required - set(Budget._fields)
        self.fingerprint = digest(function.fingerprint, revision("runs.function", REVISION))
        self.key_in_0_1 = function.key_in_0_1 and digest(function.key_in_0_1, revision("runs.function", REVISION))

    @property
    def label(self) -> str:
        return self._function.name

    def check(self, values: Values, budget_kind: str, dim: int) -> None:
        other = "evaluations" if budget_kind == "iterations" else "iterations"
        if budget_kind == "iterations" and budget_kind not in self._signature.names:
            raise InputError(
                f"The budget is in iterations, but `{self.label}` has no argument `iterations`, so nothing would stop "
                "it.\nGive the budget in evaluations, or add that argument."
            )
        if other in self._signature.required:
            raise InputError(
                f"`{self.label}` needs `{other}`, but the budget is in {budget_kind}.\n"
                f"Give the budget in {other}, or give that argument a default."
            )

    def run(self, group: RunGroup, problem: Any, seed: int) -> Outcome:
        signature, budget, problem = self._signature, group.budget, problem.load()
        own, handling = split_handling(group.values)
        own |= {name: group.values[name] for name in group.values.keys() & signature.names}  # their own `penalty`
        own |= {name: limit for name, limit in budget._asdict().items() if limit and name in signature.names}
        if "seed" in signature.names or (signature.takes_any and not signature.seed_by_position):
            own["seed"] = seed
        expected = budget.evaluations or (budget.iterations or 1) * _GUESSED_POPULATION
        guard = _Guard(Objective(problem, handling, seed, budget.evaluations, expected), problem)
        arguments = [guard, problem.lower.copy(), problem.upper.copy(), *[seed] * signature.seed_by_position]
        tracer, profiler = sys.gettrace(), sys.getprofile()
        try:
            self._function.load()(
                *arguments, **copy.deepcopy(own)
            )  # a list that it changes must not reach the next run
        except BaseException as error:
            # Once the run is over, libraries may turn our signal into an error of their own.
            if not guard.stops or isinstance(error, KeyboardInterrupt):
                raise
        finally:
            if guard.stops > 1:
                sys.setprofile(profiler)
                sys.settrace(tracer)
        if guard.fault is not None:
            raise guard.fault
        return guard.objective.outcome()


class _Guard:
    """The `objective` that a user's algorithm gets: one point gives a float, a 2-D array of points an array."""

    def __init__(self, objective: Objective, problem: Problem) -> None:
        self.objective = objective
        self.fault: BaseException | None = None  # kept here, since the algorithm may catch anything
        self.stops = 0
        self._lower, self._upper = problem.lower, problem.upper

    def __call__(self, x: Any) -> Any:
        if self.stops:
            self._stop()
        try:
            points = np.array(x, dtype=np.float64, order="C")
            is_single = points.ndim < 2
            fitness = self.objective.fitness(self._checked(points.reshape(1, -1) if is_single else points))
        except BudgetSpent:
            self._stop()
        except (Exception, SystemExit) as error:
            self.fault = error
            self._stop()
        return float(fitness[0]) if is_single else fitness

    def _checked(self, points: Array) -> Array:
        lower, upper = self._lower, self._upper
        if points.ndim != 2 or points.shape[1] != lower.size:
            raise ValueError(f"the objective takes points of {lower.size} coordinates, not an array of {points.shape}")
        if ((points >= lower) & (points <= upper)).all():
            return points
        clipped = np.clip(points, lower, upper)
        outside = ~(np.abs(points - clipped) <= _ROUNDING * (np.abs(lower) + np.abs(upper)))
        if outside.any():
            row, at = np.argwhere(outside)[0]
            raise ValueError(
                f"the algorithm went outside the box: x[{at}] = {points[row, at]:g} is not within the bounds "
                f"[{lower[at]:g}, {upper[at]:g}]. Clip its points, as with np.clip(x, lower, upper)."
            )
        return clipped

    def _stop(self) -> NoReturn:
        self.stops += 1
        if self.stops > 1:
            _raise_inside_their_handler()
        raise BudgetSpent


def _raise_inside_their_handler() -> None:
    """Ends a loop around a bare `except:`, which swallows every exception but one raised in the handler itself."""

    def interrupt(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            raise BudgetSpent
        return interrupt

    def rearm(*_: Any) -> None:  # Python stops tracing when a tracer raises, and their caller may catch too
        sys.settrace(lambda *_: None)

    frames = [frame for frame, _ in traceback.walk_stack(sys._getframe())]
    codes = [frame.f_code for frame in frames]
    if UserAlgorithm.run.__code__ in codes:  # otherwise this is a pool's thread, which passes the exception on
        for frame in frames[: codes.index(UserAlgorithm.run.__code__)]:
            if frame.f_code.co_filename != __file__:
                frame.f_trace = interrupt
        sys.setprofile(rearm)
