"""The power approximation (thesis 3.4.3): a = c₁ · Π factorᵢ^cᵢ, by least squares on logs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fpopt._model.problem import Problem
from fpopt._research.tuning import symbol
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, one_of, shown
from fpopt._support.notebook import html_table, plus_minus

if TYPE_CHECKING:
    import pandas as pd

# A factor reads fields by name, so that it serves a problem and a table of scenarios alike.
Factors = Mapping[str, Callable[[Any], Any]]
SYMBOLS = {
    "H": "horizon",
    "L": "lead_time",
    "h": "holding_cost",
    "b": "backorder_cost",
    "K": "setup_cost",
    "a": "adjustment",
}
_EQUATIONS: dict[int, Factors] = {
    43: {
        "H": lambda p: p.horizon,
        "b/h": lambda p: np.divide(p.backorder_cost, p.holding_cost),
        "L+1": lambda p: p.lead_time + 1,
        "K+1": lambda p: p.setup_cost + 1,
    },
    45: {"H": lambda p: p.horizon},
}


@dataclass(frozen=True, eq=False)
class PowerApproximation:
    """A fitted model of a tuned setting. One of a can be passed as a policy's `adjustment`.

    coefficients: one row a term, with its standard error, t, p and 95% interval.
    anova: degrees of freedom, sums of squares, mean squares, F and p.
    standard_error: of the residuals, on the scale of the logarithm.
    setting: the name of what it predicts.
    """

    coefficients: "pd.DataFrame" = field(repr=False)
    anova: "pd.DataFrame" = field(repr=False)
    r_squared: float
    adjusted_r_squared: float
    standard_error: float
    observations: int
    _equation: int | Factors = field(repr=False)
    setting: str = "adjustment"

    def predict(self, scenarios: Any) -> Any:
        """The setting for one problem, or for each row of a table of scenarios."""
        is_one = isinstance(scenarios, Problem)
        logs = _design(_factors(self._equation), scenarios if is_one else _table(scenarios))
        predicted = np.exp(logs @ self.coefficients["coefficient"].to_numpy())
        return float(predicted[0]) if is_one else predicted

    __call__ = predict

    def __str__(self) -> str:
        intercept, *powers = self.coefficients["coefficient"]
        terms = zip(_factors(self._equation), powers, strict=True)
        product = " ".join(f"{n if n.isalpha() else f'({n})'}^{power:.3f}" for n, power in terms)
        return (
            f"{symbol(self.setting)} = {np.exp(intercept):.4g} {product}; R² {self.r_squared:.3f}"
        )

    def _repr_html_(self) -> str:
        terms = self.coefficients[["coefficient", "standard_error"]].itertuples()
        rows = [(term, plus_minus(value, error)) for term, value, error in terms]
        header = ("term", "coefficient ± standard error")
        return html_table("Power approximation", rows, header, [str(self)])


def fit_power(
    scenarios: Any, equation: int | Factors = 43, *, setting: str = "adjustment"
) -> PowerApproximation:
    """Regress a tuned setting on powers of some factors.

    scenarios: a table with a row a problem: its fields, and the setting's best value. The thesis's
        names H, b, h, L, K and a work too.
    equation: 43 or 45 of the thesis, or a mapping of names to your own factors. Each is a function
        that reads fields by name, such as `lambda p: p.setup_cost / p.holding_cost`.
    setting: the column to explain. Its values must be above 0.

    Returns a `PowerApproximation`, whose `predict` gives the setting for another problem.

    >>> tuned = {"horizon": [5, 10, 20, 40], "adjustment": [1.1, 3.5, 14.0, 47.0]}
    >>> print(fpopt.fit_power(tuned, 45))
    a = 0.05638 H^1.825; R² 0.999
    """
    import pandas as pd
    from statsmodels.regression.linear_model import OLS

    table, factors = _table(scenarios), _factors(equation)
    names = ["intercept", *(f"ln({name})" for name in factors)]
    if len(table) <= len(names):
        raise InputError(
            f"scenarios has {len(table)} rows; this equation needs {len(names) + 1} or more"
        )
    if setting not in table:
        raise InputError(f"scenarios has no column {setting}, the setting to fit")
    response = _logarithm(symbol(setting), lambda rows: rows[setting], table)
    design = _design(factors, table)
    for name, column in zip([*factors, symbol(setting)], [*design.T[1:], response], strict=True):
        if np.ptp(column) < 1e-12:
            raise InputError(f"{name} is the same in every row; add scenarios that vary it")
    if np.linalg.matrix_rank(design) < len(names):
        raise InputError(f"{', '.join(factors)} move together; add scenarios that vary one alone")

    fit = OLS(response, design).fit()
    statistics = (fit.params, fit.bse, fit.tvalues, fit.pvalues, *fit.conf_int().T)
    columns = ["coefficient", "standard_error", "t", "p", "lower", "upper"]
    anova = [
        (fit.df_model, fit.ess, fit.mse_model, fit.fvalue, fit.f_pvalue),
        (fit.df_resid, fit.ssr, fit.mse_resid, np.nan, np.nan),
        (fit.nobs - 1, fit.centered_tss, np.nan, np.nan, np.nan),
    ]
    return PowerApproximation(
        pd.DataFrame(np.column_stack(statistics), names, columns),
        pd.DataFrame(anova, ["regression", "residual", "total"], ["df", "ss", "ms", "f", "p"]),
        float(fit.rsquared),
        float(fit.rsquared_adj),
        float(np.sqrt(fit.mse_resid)),
        len(table),
        dict(equation) if isinstance(equation, Mapping) else equation,
        setting,
    )


def _factors(equation: int | Factors) -> Factors:
    if isinstance(equation, Mapping):
        return equation
    one_of("equation", equation, _EQUATIONS)
    return _EQUATIONS[equation]


def _table(scenarios: Any) -> "pd.DataFrame":
    import pandas as pd

    try:
        table = pd.DataFrame(scenarios)
    except (TypeError, ValueError):
        raise InputError(f"scenarios is {shown(scenarios)}; it must be a table") from None
    table = table.assign(
        **{n: table[s] for s, n in SYMBOLS.items() if s in table and n not in table}
    )
    return table.apply(pd.to_numeric, errors="coerce")


def _design(factors: Factors, scenarios: Any) -> Floats:
    columns = [_logarithm(name, factor, scenarios) for name, factor in factors.items()]
    return np.column_stack([np.ones(len(columns[0])), *columns])


def _logarithm(name: str, factor: Callable[[Any], Any], scenarios: Any) -> Floats:
    try:
        with np.errstate(all="ignore"):
            values = np.array(factor(scenarios), dtype=float, ndmin=1)
    except AttributeError as error:
        raise InputError(f"scenarios has no column {error.name}, which {name} needs") from None
    bad = np.flatnonzero(~(np.isfinite(values) & (values > 0)))
    if len(bad):
        raise InputError(
            f"{name} is {values[bad[0]]:g} in scenario {bad[0] + 1}; "
            "it must be a finite number above 0, to have a logarithm"
        )
    return np.log(values)
