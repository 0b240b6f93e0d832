"""The Bellman equation: what a state costs from now on, if nothing is done just now.

V(t, x, n) is the least expected cost from time t on, in the money of time 0, with inventory
position x and n customers so far. Where it is best to wait,

    −∂V/∂t (t, x, n) = G(t, x, n) + μ(t, n) [E V(t, x − J, n + 1) − V(t, x, n)].

G is the rate of holding and backorder costs (`cost_rate`), μ is the rate at which customers come,
and J is the stock that the next one takes (`after_customer`). `wait` solves the equation over one
step of time. The other half of the model, that V is at most the cost of any decision, is in
`options/`, and `backward.py` puts the halves together.

All money is discounted in `nodes.py`, so the equation has no term for the discount rate. Once the
supplier has gone the position is the stock, and the same V serves as the U of docs/model.md.

A *course* holds a function of the position at a step's three nodes: its start, middle and end.
"""

from fpopt._model.sizes import Sizes
from fpopt._support.compiled import Floats, inner_kernel
from fpopt._support.loops import indices, release

START, MIDDLE, END = range(3)
Triple = tuple[float, float, float]  # A number for each node


@inner_kernel
def cost_rate(
    rates: Floats, positions: Floats, shortfalls: Floats, holding: float, backorder: float
) -> None:
    """G(x) = E[h (x − D)⁺ + b (D − x)⁺], for the demand D within a lead time.

    `shortfalls` holds E(D − x)⁺ from x = 0 up to where it vanishes. `positions` starts below 0.
    """
    mean, zero = shortfalls[0], int(-positions[0])
    for i in range(zero):
        rates[i] = backorder * (mean - positions[i])
    at_risk, stocks = rates[zero:], positions[zero:]
    for x in range(len(shortfalls)):
        at_risk[x] = holding * (stocks[x] - mean + shortfalls[x]) + backorder * shortfalls[x]
    for i in indices(zero + len(shortfalls), len(rates)):
        rates[i] = holding * (positions[i] - mean)


@inner_kernel
def after_customer(after: Floats, course: Floats, sizes: Sizes, repair_share: float) -> None:
    """E V(x − J) at each node. Below the lowest position, V goes on as a straight line."""
    if sizes.ratio:
        _after_geometric_size(after, course, sizes)
    elif sizes.units[-1] == 1:
        _after_single_unit(after, course)
    else:
        for node in range(3):
            _after_listed_size(after[node], course[node], sizes)
    if repair_share:  # A repaired customer takes nothing.
        for node in range(3):
            for i in range(after.shape[1]):
                after[node, i] += repair_share * (course[node, i] - after[node, i])
    release((after, course, sizes))


@inner_kernel
def _after_single_unit(after: Floats, course: Floats) -> None:
    for node in range(3):
        after[node, 0] = 2 * course[node, 0] - course[node, 1]
        for i in range(course.shape[1] - 1):
            after[node, i + 1] = course[node, i]


@inner_kernel
def _after_geometric_size(after: Floats, course: Floats, sizes: Sizes) -> None:
    """A customer takes one unit, and then either leaves or goes on as a new customer would.

    Each position needs the one below, so the three nodes go side by side to save waiting.
    """
    goes_on, leaves = sizes.ratio, 1 / sizes.mean
    start = course[START, 0] + sizes.mean * (course[START, 0] - course[START, 1])
    middle = course[MIDDLE, 0] + sizes.mean * (course[MIDDLE, 0] - course[MIDDLE, 1])
    end = course[END, 0] + sizes.mean * (course[END, 0] - course[END, 1])
    for i in range(course.shape[1]):
        after[START, i], after[MIDDLE, i], after[END, i] = start, middle, end
        start = goes_on * start + leaves * course[START, i]
        middle = goes_on * middle + leaves * course[MIDDLE, i]
        end = goes_on * end + leaves * course[END, i]


@inner_kernel
def _after_listed_size(after: Floats, values: Floats, sizes: Sizes) -> None:
    after[:] = 0.0
    for k in range(len(sizes.units)):
        size, chance = sizes.units[k], sizes.chances[k]
        for i in range(min(size, len(values))):
            after[i] += chance * (values[0] + (size - i) * (values[0] - values[1]))
        shifted = after[size:]
        for i in range(len(shifted)):
            shifted[i] += chance * values[i]


@inner_kernel
def wait(course: Floats, cost_rates: Floats, after: Floats, rates: Triple, length: float) -> None:
    """From the values at the step's end, find those of waiting at its middle and its start.

    With the slope f = G + μ (after − V), the Hermite–Simpson rule for a step of length Δ is

        V_start  = V_end + Δ/6 (f_start + 4 f_middle + f_end)
        V_middle = (V_start + V_end) / 2 + Δ/8 (f_end − f_start).

    These are two linear equations for V_start and V_middle. The rule is of fourth order, and it is
    stable however many customers a step expects.
    """
    start, middle, end = course[START], course[MIDDLE], course[END]
    rate_start, rate_middle, rate_end = rates
    sixth, eighth = length / 6, length / 8
    # The second equation reads V_middle = offset + share · V_start. Put that into the first.
    share = 0.5 + eighth * rate_start
    scale = 1 / (1 + sixth * (rate_start + 4 * rate_middle * share))
    for i in range(len(end)):
        slope_end = cost_rates[END, i] + rate_end * (after[END, i] - end[i])
        # The other two slopes, but for their unknown term −μ V
        known_start = cost_rates[START, i] + rate_start * after[START, i]
        known_middle = cost_rates[MIDDLE, i] + rate_middle * after[MIDDLE, i]
        offset = 0.5 * end[i] + eighth * (slope_end - known_start)
        slopes = known_start + 4 * (known_middle - rate_middle * offset) + slope_end
        value = scale * (end[i] + sixth * slopes)
        start[i], middle[i] = value, offset + share * value


@inner_kernel
def guess_course(
    course: Floats, cost_rates: Floats, after: Floats, rate: float, length: float
) -> None:
    """A first guess at the middle and the start: follow the slope at the end (Euler's rule)."""
    for i in range(course.shape[1]):
        change = length * (cost_rates[END, i] + rate * (after[END, i] - course[END, i]))
        course[MIDDLE, i] = course[END, i] + change / 2
        course[START, i] = course[END, i] + change
