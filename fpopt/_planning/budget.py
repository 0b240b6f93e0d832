"""The last-time buys with the least total expected cost within a budget.

Each part takes one of its options: a multiple-choice knapsack. With a price λ on money, each part
would choose alone, and the sum less λ times the budget is a lower bound. Any choice within the
budget costs at least that bound plus its options' regrets: what each loses, at λ, against its
part's best. So only options of small regret can improve on a good choice, and HiGHS gets those.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpopt._planning.buys import single_buys
from fpopt._planning.case import Case
from fpopt._planning.workers import for_each_part
from fpopt._support.compiled import Floats, Ints
from fpopt._support.errors import InputError, counted

_ROUNDING = 1e-14  # So that three at 0.1 fit in 0.3
_CORES = (50, 200, 800, 3200, 12800)  # Distinct regrets that HiGHS is given, until it has a proof
_HARD_CORE, _SMALL_GAP = 1000, 1e-4  # A larger core can take minutes: not for so small a share.
_MAX_WORK = 1_500_000  # Nodes times options; a limit on time would vary with the machine.


class Options(NamedTuple):
    """One part's, from nothing up: each spends more than the one before, and costs less."""

    quantities: Ints
    spends: Floats
    costs: Floats


class Budget(NamedTuple):
    """The cases with their last-time buys set, and what the plan reports of that."""

    cases: list[Case | InputError]
    found: dict[str, float]
    sentence: str


class _Wish(NamedTuple):
    """A part's options up to its cheapest, and the one that it would take with no budget.

    That one is larger than the cheapest if a limit on running out has raised it.
    """

    options: Options
    quantity: int
    spend: float
    cost: float


def keep_to_budget(budget: float, cases: list[Case | InputError], n_jobs: int | None) -> Budget:
    found = for_each_part(_wish, cases, n_jobs, "Budgeting")
    wishes = {i: wish for i, wish in enumerate(found) if isinstance(wish, _Wish)}
    wanted = math.fsum(wish.spend for wish in wishes.values())
    buys, gap = {i: wish[1:] for i, wish in wishes.items()}, 0.0
    binds = wanted > budget * (1 + _ROUNDING)
    if binds:
        chosen, gap = cheapest_within([wish.options for wish in wishes.values()], budget)
        for (i, wish), j in zip(wishes.items(), chosen, strict=True):
            buys[i] = tuple(column[j] for column in wish.options)
        left = budget - math.fsum(spend for _, spend, _ in buys.values())
        for i in sorted(wishes, key=lambda i: wishes[i].spend - buys[i][1]):
            if 0 < (more := wishes[i].spend - buys[i][1]) <= left:  # Meet what limits it still can.
                buys[i], left = wishes[i][1:], left - more
    spent = min(math.fsum(spend for _, spend, _ in buys.values()), budget)
    loss = math.fsum(buys[i][2] - wish.cost for i, wish in wishes.items())

    effect = "it does not bind"
    if binds:
        effect = f"they would otherwise spend {wanted:,.2f}, and buying less costs {loss:,.2f} more"
    if gap:
        effect += f", which is proven to be within {math.ceil(100 * gap) / 100:,.2f} of the least"
    sentence = f"The last-time buys spend {spent:,.2f} of a budget of {budget:,.2f}; {effect}."
    planned = {i: case for i, case in enumerate(cases) if isinstance(case, Case) and i in buys}
    if later := sum(case.fields.get("last_order_time", 1) > 0 for case in planned.values()):
        sentence += (
            f" {counted(later, 'part')} can be ordered again later. For those, the budget limits "
            "only last_time_buy, the single order to place if there were to be no other, and not "
            "today's order."
        )
    numbers = {"budget": budget, "budget_spent": spent, "budget_cost": loss, "budget_gap": gap}
    kept = [
        replace(planned[i], buy=int(buys[i][0])) if isinstance(wish, _Wish) else wish
        for i, wish in enumerate(found)
    ]
    return Budget(kept, numbers, sentence)


def cheapest_within(parts: list[Options], budget: float) -> tuple[Ints, float]:
    """Each part's option, and the most by which their cost exceeds the least: 0 once proven."""
    sack = _Knapsack(parts, _spendable(parts, budget * (1 + _ROUNDING)))
    price = sack.price_of_money()
    chosen, regrets = sack.choice_at(price)
    bound = sack.cost(chosen) - price * sack.left(chosen)
    noise = 1e-12 * np.abs(sack.costs[sack.starts]).sum()
    chosen, proven = sack.topped_up(chosen, regrets), bound
    levels = np.append(np.unique(regrets), np.inf)
    for size in _CORES:
        if sack.cost(chosen) - proven <= (noise if size < _HARD_CORE else _SMALL_GAP * abs(bound)):
            break
        cut = min(levels[min(size, len(levels) - 1)], sack.cost(chosen) - bound + noise)
        core = np.union1d(np.flatnonzero(regrets < cut), chosen)
        chosen, least = sack.best_of(core, chosen)
        proven = max(proven, min(least, bound + cut))
        if sack.cost(chosen) > least + noise:  # HiGHS stopped short, and a larger core is harder.
            break
    gap = sack.cost(chosen) - proven
    return chosen - sack.starts, float(gap) if gap > noise else 0.0


def _wish(case: Case) -> _Wish:
    buys, price = single_buys(case), case.fields["unit_cost"]
    quantities, costs = buys.quantities[: buys.best + 1], buys.costs[: buys.best + 1]
    pays = np.append(True, costs[1:] < np.minimum.accumulate(costs)[:-1])
    if not price:  # A free part takes its best.
        pays[:-1] = False
    options, wanted = Options(quantities[pays], price * quantities[pays], costs[pays]), buys.wanted
    return _Wish(
        options, buys.quantities[wanted], price * buys.quantities[wanted], buys.costs[wanted]
    )


def _spendable(parts: list[Options], limit: float) -> float:
    """The limit, less what no sum of round prices can reach. It makes the bound much tighter."""
    cents = 100 * np.concatenate([each.spends for each in parts])
    if cents.max() > 1e15 or not np.allclose(cents, cents.round(), rtol=_ROUNDING / 10, atol=0):
        return limit
    step = max(int(np.gcd.reduce(cents.round().astype(np.int64))), 1) / 100
    return min(limit, math.floor(limit / step) * step * (1 + _ROUNDING))


class _Knapsack:
    """All parts' options in one row. A choice is an index into it for each part."""

    def __init__(self, parts: list[Options], limit: float) -> None:
        sizes = [int(each.spends.searchsorted(limit, "right")) for each in parts]
        self.spends = np.concatenate([x.spends[:n] for x, n in zip(parts, sizes, strict=True)])
        self.costs = np.concatenate([x.costs[:n] for x, n in zip(parts, sizes, strict=True)])
        self.owners = np.repeat(np.arange(len(parts)), sizes)
        self.starts, self.limit = np.cumsum([0, *sizes[:-1]]), limit

    def cost(self, chosen: Ints) -> float:
        return math.fsum(self.costs[chosen])

    def left(self, chosen: Ints) -> float:
        return self.limit - math.fsum(self.spends[chosen])

    def choice_at(self, price: float) -> tuple[Ints, Floats]:
        """What each part takes alone at that price of money, and every option's regret."""
        values = self.costs + price * self.spends
        regrets = values - np.minimum.reduceat(values, self.starts)[self.owners]
        best = np.flatnonzero(regrets == 0)
        return best[best.searchsorted(self.starts)], regrets

    def price_of_money(self) -> float:
        """The least at which the parts, each choosing alone, keep to the limit."""
        low, high = 0.0, 1.0
        while self.left(self.choice_at(high)[0]) < 0:
            low, high = high, 2 * high
        for _ in range(45):
            middle = (low + high) / 2
            fits = self.left(self.choice_at(middle)[0]) >= 0
            low, high = (low, middle) if fits else (middle, high)
        return high

    def topped_up(self, chosen: Ints, regrets: Floats) -> Ints:
        """Spend what is left, on the options of least regret for their money first."""
        better, left = chosen.copy(), self.left(chosen)
        extra = self.spends - self.spends[chosen][self.owners]
        fitting = np.flatnonzero((extra > 0) & (extra <= left))
        for option in fitting[np.argsort(regrets[fitting] / extra[fitting], kind="stable")]:
            more = self.spends[option] - self.spends[better[self.owners[option]]]
            if 0 < more <= left:
                better[self.owners[option]], left = option, left - more
        return better if self.left(better) >= 0 else chosen

    def best_of(self, core: Ints, chosen: Ints) -> tuple[Ints, float]:
        """The best choice among `core`, which holds `chosen`, and a lower bound on its cost."""
        from fpopt._support.highs import NotSolvedError

        alike = defaultdict(list)  # Counting like parts spares HiGHS their permutations.
        for options in np.split(core, core.searchsorted(self.starts[1:])):
            if len(options) > 1:
                alike[self.spends[options].tobytes(), self.costs[options].tobytes()].append(options)
        groups = [np.array(group) for group in alike.values()]
        if not groups:
            return chosen, self.cost(chosen)
        least, margin = -math.inf, 0.0
        while True:
            try:
                better, gap = self._solved(groups, chosen, margin)
            except NotSolvedError:
                return chosen, least
            least = least if margin else self.cost(better) - gap
            if self.left(better) >= 0:
                return min(better, chosen, key=self.cost), least
            margin = 4 * (margin - self.left(better))  # HiGHS overspent, within its tolerance.

    def _solved(self, groups: list[Ints], chosen: Ints, margin: float) -> tuple[Ints, float]:
        """The best choice that HiGHS finds, and how much a better one could still save.

        A group has a row of options for each of its parts.
        """
        import pyomo.environ as pyo

        from fpopt._support.highs import best_found

        better = chosen.copy()
        for group in groups:
            better[self.owners[group[:, 0]]] = group[:, 0]
        steps = {
            (g, j): (
                self.spends[option] - self.spends[row[0]],
                self.costs[option] - self.costs[row[0]],
            )
            for g, row in enumerate(group[0] for group in groups)
            for j, option in enumerate(row)
        }
        # HiGHS's tolerances are absolute, so the units must not be the currency's.
        money, value = np.abs(list(steps.values())).max(axis=0) / 1000

        model = pyo.ConcreteModel()
        model.takers = takers = pyo.Var(list(steps), domain=pyo.NonNegativeIntegers)
        model.one_each = pyo.ConstraintList()
        for g, group in enumerate(groups):
            model.one_each.add(sum(takers[g, j] for j in range(group.shape[1])) == len(group))
        spend = sum(float(more / money) * takers[key] for key, (more, _) in steps.items())
        cost = sum(float(change / value) * takers[key] for key, (_, change) in steps.items())
        model.budget = pyo.Constraint(expr=spend <= (self.left(better) - margin) / money)
        model.cost = pyo.Objective(expr=cost)
        nodes = _MAX_WORK // max(len(steps), 100)
        found, bound = best_found(model, mip_rel_gap=0.0, mip_max_nodes=nodes)

        for g, group in enumerate(groups):
            counts = [round(takers[g, j].value) for j in range(group.shape[1])]
            columns = np.repeat(np.arange(len(counts)), counts)[::-1]
            better[self.owners[group[:, 0]]] = group[np.arange(len(group)), columns]
        return better, value * (found - bound)
