"""The engines as users call them: a policy can be given by its command-line name."""

from numpy.typing import ArrayLike

from fpopt._engines.breakdown import Evaluation
from fpopt._engines.exact import evaluate as exact
from fpopt._engines.simulation import replay as one_path
from fpopt._engines.simulation import simulate as many_paths
from fpopt._model.demand import Demand
from fpopt._model.problem import Problem
from fpopt._policies.names import PolicyOrName, as_policy


def evaluate(
    problem: Problem, policy: PolicyOrName, *, actual_demand: Demand | None = None
) -> Evaluation:
    """The policy's exact expected cost, its parts, its expected orders and its fill rate.

    With `actual_demand`, the policy plans for `problem.demand` and meets that rate instead.
    """
    return exact.evaluate(problem, as_policy(policy), actual_demand=actual_demand)


def simulate(
    problem: Problem,
    policy: PolicyOrName,
    replications: int = 10_000,
    seed: int = 0,
    n_jobs: int | None = None,
    *,
    actual_demand: Demand | None = None,
) -> many_paths.Simulation:
    """The policy's cost on random paths, in continuous time.

    With `actual_demand`, the policy plans for `problem.demand` and meets that rate instead.
    It warns if the replications are too few for the interval to hold.
    """
    return many_paths.simulate(
        problem, as_policy(policy), replications, seed, n_jobs, actual_demand=actual_demand
    )


def replay(
    problem: Problem,
    policy: PolicyOrName,
    demand_times: ArrayLike,
    sizes: ArrayLike | None = None,
    *,
    repaired: ArrayLike | None = None,
) -> one_path.Replay:
    """Play the policy against a customer at each of these times, given in any order.

    `sizes` are the units that they take; by default, one each. `repaired` says for each whether
    repair serves that customer; by default it serves none.
    """
    return one_path.replay(problem, as_policy(policy), demand_times, sizes, repaired)
