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
    """A policy's exact expected cost.

    problem: the problem that the policy faces.
    policy: any policy, or its name.
    actual_demand: a rate that the policy meets, although it plans for `problem.demand`.

    Returns an `Evaluation`: the cost, its parts, the expected orders and the fill rate.

    >>> round(fpopt.evaluate(problem, "rule-of-thumb").cost, 1)
    86.2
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

    problem: the problem that the policy faces.
    policy: any policy, or its name.
    replications: the number of paths. It warns if they are too few for the interval to hold.
    seed: one seed gives every policy the same paths.
    n_jobs: the cores to use, −1 for all.
    actual_demand: a rate that the policy meets, although it plans for `problem.demand`.

    Returns a `Simulation`: the mean cost, its 95% interval, and each replication's cost.

    >>> round(fpopt.simulate(problem, "rule-of-thumb").mean)
    86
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
    """Play a policy against given customers.

    problem: the problem that the policy faces.
    policy: any policy, or its name.
    demand_times: when each customer comes, in any order.
    sizes: the units that each takes; by default one.
    repaired: for each, whether repair serves that customer; by default it serves none.

    Returns a `Replay`: the orders, the stock over time and the cost.

    >>> [order.quantity for order in fpopt.replay(problem, "levels:1,3", [1.0, 2.0]).orders]
    [3, 2]
    """
    return one_path.replay(problem, as_policy(policy), demand_times, sizes, repaired)
