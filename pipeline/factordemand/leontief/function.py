"""The Generalized Leontief unit cost function (Diewert 1971; Bye and Frenger 1987)."""

import numpy as np
import pandas as pd

from factordemand.errors import InputError, suggest
from factordemand.indices.formulas import Array
from factordemand.leontief import formulas
from factordemand.leontief.corrections import CORRECTIONS, Correction
from factordemand.leontief.labelled import ROUNDING, ByInput, asymmetry, positive, require_symmetry, square


class GeneralizedLeontief:
    """The unit cost c = Σᵢⱼ bᵢⱼ √(pᵢpⱼ). It never changes: each method returns something new.

    `b` has a row and a column for each input, and must be symmetric. `allow_asymmetric` admits a matrix
    whose equations have been scaled one by one: its rows are demand equations, and its cost function is that
    of (b + bᵀ)/2.

    Examples
    --------
    >>> goods = ["power", "oil"]
    >>> energy = GeneralizedLeontief(pd.DataFrame([[0.4, 0.1], [0.1, 0.4]], goods, goods))
    >>> round(energy.unit_cost({"power": 1.0, "oil": 4.0}), 3)
    2.4
    """

    def __init__(self, b: pd.DataFrame, *, allow_asymmetric: bool = False) -> None:
        self._inputs, self._b = square(b, "The matrix b")
        if not self._b.any():
            raise InputError("The matrix b is zero throughout, so it describes no cost.")
        if not allow_asymmetric:
            require_symmetry(self._b, self._inputs, "The matrix b")

    @classmethod
    def from_shadow_elasticities(
        cls, omega: pd.DataFrame, prices: ByInput, coefficients: ByInput, *, allow_nonconcave: bool = False
    ) -> "GeneralizedLeontief":
        """The function with the shadow elasticities `omega` and the input `coefficients` at `prices`.

        `omega` is admissible if it is symmetric, has a zero diagonal and gives a function that is concave at
        that point. `allow_nonconcave` drops the last demand; `is_concave` then tells.
        """
        inputs, matrix = square(omega, "The substitution matrix")
        require_symmetry(matrix, inputs, "The substitution matrix")
        if np.abs(np.diag(matrix)).max() > ROUNDING:
            name = inputs[int(np.abs(np.diag(matrix)).argmax())]
            raise InputError(
                f"The substitution matrix is not admissible: ({name}, {name}) is not zero. "
                "Shadow elasticities have a zero diagonal, unlike Allen's."
            )
        p, a = positive(prices, inputs, "The prices"), positive(coefficients, inputs, "The coefficients")
        function = cls(pd.DataFrame(formulas.from_shadow_elasticities(matrix, p, a), inputs, inputs))
        if not (allow_nonconcave or function.is_concave(prices)):
            raise InputError(
                "The substitution matrix is not admissible: the cost function that has these shadow "
                "elasticities is not concave at these prices and coefficients. None may be negative, or far "
                "above the others. Change them, or pass allow_nonconcave=True to get that function as it is."
            )
        return function

    @classmethod
    def from_ces(cls, sigma: float, prices: ByInput, coefficients: ByInput) -> "GeneralizedLeontief":
        """The second-order approximation to a CES function at a point: bᵢⱼ = 2σ aᵢaⱼ √(pᵢpⱼ) / c."""
        if not 0 <= sigma < np.inf:
            raise InputError(f"sigma is {sigma}. An elasticity of substitution is zero or positive.")
        inputs = pd.Series(coefficients).index
        omega = pd.DataFrame(sigma * (1 - np.eye(len(inputs))), inputs, inputs)
        return cls.from_shadow_elasticities(omega, prices, coefficients)

    @property
    def b(self) -> pd.DataFrame:
        """The matrix of coefficients."""
        return self._frame(self._b)

    @property
    def inputs(self) -> tuple[str, ...]:
        """Their names, in the order of `b`."""
        return tuple(self._inputs)

    @property
    def is_symmetric(self) -> bool:
        """Whether bᵢⱼ = bⱼᵢ, so that a cost function gives the demands."""
        return asymmetry(self._b) <= ROUNDING

    def unit_cost(self, prices: ByInput) -> float:
        """c = Σᵢⱼ bᵢⱼ √(pᵢpⱼ) at these prices."""
        return float(formulas.at_prices(self._b, self._prices(prices)).sum())

    def input_coefficients(self, prices: ByInput) -> pd.Series:
        """aᵢ = Σⱼ bᵢⱼ √(pⱼ/pᵢ): input for each unit of output. It can be negative far from the data."""
        return pd.Series(formulas.input_coefficients(self._b, self._prices(prices)), self._inputs)

    def cost_shares(self, prices: ByInput) -> pd.Series:
        """∂ log c / ∂ log pᵢ, which is pᵢaᵢ/c for a symmetric matrix."""
        costs = formulas.at_prices(self._symmetric_part, self._prices(prices)).sum(axis=1)
        return pd.Series(costs / self._positive_cost(prices), self._inputs)

    def elasticities(self, prices: ByInput) -> pd.DataFrame:
        """∂ log aᵢ / ∂ log pⱼ at given output, with the demand in the row and the price in the column."""
        p = self._prices(prices)
        self._require_demand(self._b, p, "its elasticities have no meaning")
        return self._frame(formulas.elasticities(self._b, p))

    def shadow_elasticities(self, prices: ByInput) -> pd.DataFrame:
        """McFadden's elasticities of substitution, at given cost, output and other prices."""
        p = self._prices(prices)
        self._require_demand(self._symmetric_part, p, "its elasticities have no meaning")
        return self._frame(formulas.shadow_elasticities(self._symmetric_part, p))

    def is_concave(self, prices: ByInput) -> bool:
        """Whether the Hessian of the unit cost is negative semidefinite at these prices."""
        return formulas.curvature(self._symmetric_part, self._prices(prices)) <= ROUNDING

    def rebase(self, price_ratios: ByInput) -> "GeneralizedLeontief":
        """The function for prices that are 1 in a new base year, with the same Σb and elasticities.

        bᵢⱼ' = bᵢⱼ √(rᵢrⱼ) · Σb / Σ bₖₗ√(rₖrₗ), with r the new base year's prices over the old one's.
        """
        r = positive(price_ratios, self._inputs, "The price ratios")
        total = self._b.sum()
        if total <= 0:
            raise InputError(f"the coefficients sum to {total:.4g}, and a unit cost must be positive.")
        return self._with(formulas.at_prices(self._b, r) * (total / self._positive_cost(price_ratios)))

    def rebase_with_output(
        self,
        price_ratios: ByInput,
        output_price_ratio: float,
        *,
        scale: float = 1.0,
        technical_change: float = 0.0,
        years: float = 0.0,
    ) -> "GeneralizedLeontief":
        """The rebased function that leaves every demand, aᵢ y^(1/μ) e^(-εt/μ), as it was.

        bᵢⱼ' = bᵢⱼ √(rᵢrⱼ) / (q^(1/μ) e^(ε·years/μ)), with q the ratio of output's prices, μ the `scale`,
        ε the `technical_change` a year, and `years` from the old base year to the new, where t is 0 again.
        """
        r = positive(price_ratios, self._inputs, "The price ratios")
        named = {"output_price_ratio": output_price_ratio, "scale": scale}
        q, mu = positive(named, list(named), "The arguments")
        factor = (q * np.exp(technical_change * years)) ** (1 / mu)
        return self._with(formulas.at_prices(self._b, r) / factor)

    def pass_through(
        self, prices: ByInput, coefficients: ByInput, *, correction: Correction = "diagonal"
    ) -> "GeneralizedLeontief":
        """The corrected function that has the input `coefficients` at `prices`.

        "diagonal" changes only bᵢᵢ; "shadow" keeps the shadow elasticities; "biproportional" is ηᵢbᵢⱼηⱼ;
        "equations" is ηᵢbᵢⱼ, which is not symmetric.
        """
        if correction not in CORRECTIONS:
            raise InputError(f"There is no correction '{correction}'. {suggest(correction, CORRECTIONS)}")
        p, a = self._prices(prices), positive(coefficients, self._inputs, "The coefficients")
        if correction != "diagonal":
            b = self._symmetric_part if correction == "shadow" else self._b
            self._require_demand(b, p, f"the correction '{correction}' cannot be made. Use 'diagonal'")
        return self._with(CORRECTIONS[correction](self._b, p, a))

    @property
    def _symmetric_part(self) -> Array:
        return (self._b + self._b.T) / 2

    def _prices(self, prices: ByInput) -> Array:
        return positive(prices, self._inputs, "The prices")

    def _positive_cost(self, prices: ByInput) -> float:
        cost = self.unit_cost(prices)
        if cost <= 0:
            raise InputError(f"the unit cost is {cost:.4g} at these prices, and it must be positive.")
        return cost

    def _require_demand(self, b: Array, p: Array, consequence: str) -> None:
        a = formulas.input_coefficients(b, p)
        if (a <= 0).any():
            i = int(a.argmin())
            raise InputError(
                f"the input coefficient of {self._inputs[i]} is {a[i]:.4g} at these prices, so {consequence}."
            )

    def _frame(self, matrix: Array) -> pd.DataFrame:
        return pd.DataFrame(matrix, self._inputs, self._inputs, copy=True)

    def _with(self, b: Array) -> "GeneralizedLeontief":
        return GeneralizedLeontief(self._frame(b), allow_asymmetric=True)

    def _headline(self) -> str:
        return f"Generalized Leontief, Σb = {self._b.sum():.6g}{'' if self.is_symmetric else ', asymmetric'}"

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.b}"

    def _repr_html_(self) -> str:
        return f"<p>{self._headline()}</p>{self.b.to_html()}"
