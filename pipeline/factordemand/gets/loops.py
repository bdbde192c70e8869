# mypy: ignore-errors
"""The arithmetic of `algebra` once more, as the loops that numba compiles. The docstrings are there."""

import math

import numpy as np

from factordemand.gets.algebra import COLLINEAR, LARGEST_LEVERAGE, NEGLIGIBLE_SQUARE, RIDGE


def _product(one, i, other, j):
    total = 0.0
    for t in range(one.shape[1]):
        total += one[i, t] * other[j, t]
    return total


def _subtract(one, i, weight, other, j):
    for t in range(one.shape[1]):
        one[i, t] -= weight * other[j, t]


def _multiply(variables, i, weight):
    for t in range(variables.shape[1]):
        variables[i, t] *= weight


def _cholesky(products):
    """Overwrite the lower triangle with its factor. Return the first pivot that is not positive, or -1."""
    for i in range(len(products)):
        for j in range(i + 1):
            rest = products[i, j]
            for k in range(j):
                rest -= products[i, k] * products[j, k]
            if j < i:
                products[i, j] = rest / products[j, j]
            elif rest > 0:
                products[i, i] = math.sqrt(rest)
            else:
                return i
    return -1


def listed(vector):
    return vector


def ascending(places, values):
    order = places.copy()
    for i in range(1, len(order)):
        while i and values[order[i]] < values[order[i - 1]]:
            order[i], order[i - 1] = order[i - 1], order[i]
            i -= 1
    return order


def take(variables, rows):
    result = np.empty((len(rows), variables.shape[1]))
    for i in range(len(rows)):
        row = rows[i]
        for t in range(variables.shape[1]):
            result[i, t] = variables[row, t]
    return result


def observed(variables, chosen):
    result = np.empty((len(variables), chosen.sum()))
    for i in range(len(variables)):
        place = 0
        for t in range(len(chosen)):
            if chosen[t]:
                result[i, place] = variables[i, t]
                place += 1
    return result


def stacked(upper, lower):
    result = np.zeros((len(upper) + len(lower), upper.shape[1]))
    for i in range(len(upper)):
        _subtract(result, i, -1.0, upper, i)
    for i in range(len(lower)):
        _subtract(result, len(upper) + i, -1.0, lower, i)
    return result


def lagged(series, order, first):
    result = np.zeros((order, len(series) - first))
    for i in range(order):
        for t in range(max(first, i + 1), len(series)):
            result[i, t - first] = series[t - i - 1]
    return result


def lengths(variables):
    result = np.empty(len(variables))
    for i in range(len(variables)):
        result[i] = math.sqrt(_product(variables, i, variables, i)) or 1.0
    return result


def divided(variables, divisors):
    result = variables.copy()
    for i in range(len(result)):
        _multiply(result, i, 1 / divisors[i])
    return result


def standardised(variables):
    result = variables.copy()
    for i in range(len(result)):
        mean = 0.0
        for t in range(result.shape[1]):
            mean += result[i, t]
        mean /= result.shape[1]
        for t in range(result.shape[1]):
            result[i, t] -= mean
        spread = math.sqrt(_product(result, i, result, i))
        _multiply(result, i, 1 / spread if spread > COLLINEAR * abs(mean) else 0.0)
    return result


def triangle(variables):
    """Modified Gram-Schmidt, whose triangle is as accurate as Householder's."""
    rest = variables.copy()
    factor = np.zeros((len(rest), len(rest)))
    for j in range(len(rest)):
        factor[j, j] = length = math.sqrt(_product(rest, j, rest, j))
        _multiply(rest, j, 1 / length if length else 0.0)
        for i in range(j + 1, len(rest)):
            factor[i, j] = _product(rest, i, rest, j)
            _subtract(rest, i, factor[i, j], rest, j)
    return factor


def inverse_root(factor):
    count = len(factor) - 1
    root = np.zeros((count + 1, count))
    for j in range(count):
        root[count, j] = factor[count, j]
        root[j, j] = reciprocal = 1 / factor[j, j]
        for i in range(j):
            total = 0.0
            for k in range(i, j):
                total -= root[i, k] * factor[j, k]
            root[i, j] = total * reciprocal
    return root


def inverted(matrices):
    """Gauss-Jordan in place, with the stack as the innermost axis so that several are done at once."""
    count, size = matrices.shape[:2]
    work, factors = np.empty((size * size, count)), np.empty(count)
    for n in range(count):
        for i in range(size):
            for j in range(size):
                work[i * size + j, n] = matrices[n, i, j]
    for k in range(size):
        for n in range(count):
            if work[k * size + k, n] == 0:
                raise np.linalg.LinAlgError("Singular matrix")
            factors[n], work[k * size + k, n] = 1 / work[k * size + k, n], 1.0
        for j in range(size):
            for n in range(count):
                work[k * size + j, n] *= factors[n]
        for i in range(size):
            if i != k:
                for n in range(count):
                    factors[n], work[i * size + k, n] = work[i * size + k, n], 0.0
                for j in range(size):
                    for n in range(count):
                        work[i * size + j, n] -= factors[n] * work[k * size + j, n]
    return work.T.copy().reshape(matrices.shape)


def spread_products(root, rows, size):
    products = np.zeros((size, size))
    for i in range(len(rows)):
        for j in range(i + 1):
            products[rows[i], rows[j]] = products[rows[j], rows[i]] = _product(root, i, root, j)
    return products


def eliminated(table, pivots):
    result = table.copy()
    for pivot in pivots:
        reciprocal = 1 / result[pivot, pivot]
        for i in range(len(result)):
            if i != pivot:
                _subtract(result, i, result[i, pivot] * reciprocal, result, pivot)
        _multiply(result, pivot, 0.0)
    return result


def squares_over_diagonal(table):
    result = np.empty(len(table))
    for i in range(len(table)):
        result[i] = table[-1, i] ** 2 / table[i, i] if table[i, i] > 0 else 0.0
    return result


def orthonormal_basis(variables):
    """Gram-Schmidt on the longest rest. One that has lost digits is projected a second time."""
    rest = divided(variables, lengths(variables))
    basis = np.zeros(rest.shape)
    for rank in range(len(rest)):
        pivot, longest = 0, 0.0
        for i in range(len(rest)):
            square = _product(rest, i, rest, i)
            if square > longest:
                pivot, longest = i, square
        if longest <= COLLINEAR**2:
            return basis[:rank]
        if longest < 0.01:
            for j in range(rank):
                _subtract(rest, pivot, _product(rest, pivot, basis, j), basis, j)
        _subtract(basis, rank, -1 / math.sqrt(_product(rest, pivot, rest, pivot)), rest, pivot)
        for i in range(len(rest)):
            _subtract(rest, i, _product(rest, i, basis, rank), basis, rank)
    return basis


def outside(variables, basis):
    rest = variables.copy()
    for j in range(len(basis)):
        for i in range(len(rest)):
            _subtract(rest, i, _product(variables, i, basis, j), basis, j)
    return rest


def leverages(basis):
    weights = np.zeros(basis.shape[1])
    for i in range(len(basis)):
        for t in range(len(weights)):
            weights[t] += basis[i, t] ** 2
    return weights


def explained(target, variables):
    """Elimination on the largest pivot of the cross products."""
    products, moments = variables.dot(variables.T), variables.dot(target)
    gain = 0.0
    for rank in range(len(products)):
        pivot = 0
        for i in range(len(products)):
            if products[i, i] > products[pivot, pivot]:
                pivot = i
        if products[pivot, pivot] <= NEGLIGIBLE_SQUARE:
            return gain, rank
        reciprocal = 1 / products[pivot, pivot]
        gain += moments[pivot] ** 2 * reciprocal
        for i in range(len(products)):
            if i != pivot and products[i, i] > 0:
                moments[i] -= products[i, pivot] * reciprocal * moments[pivot]
                _subtract(products, i, products[i, pivot] * reciprocal, products, pivot)
        products[pivot, pivot] = 0.0
    return gain, len(products)


def partial_fit(target, basis, used):
    whitened = basis.copy()
    for i in range(len(basis)):
        for t in range(len(used)):
            whitened[i, t] *= used[t]
    factor = whitened.dot(basis.T)
    for i in range(len(basis)):
        factor[i, i] += RIDGE
    _cholesky(factor)
    whitened, resid = basis.copy(), target.copy()
    for i in range(len(basis)):
        for j in range(i):
            _subtract(whitened, i, factor[i, j], whitened, j)
        _multiply(whitened, i, 1 / factor[i, i])
        weight = 0.0
        for t in range(len(used)):
            weight += whitened[i, t] * target[t] * used[t]
        for t in range(len(used)):
            resid[t] -= weight * whitened[i, t]
    for t in range(len(used)):
        resid[t] *= resid[t]
    return resid, leverages(whitened)


def first_spanned(basis, observations):
    products = np.zeros((len(observations), len(observations)))
    for i in range(len(observations)):
        products[i, i] = LARGEST_LEVERAGE
        for j in range(i + 1):
            for k in range(len(basis)):
                products[i, j] -= basis[k, observations[i]] * basis[k, observations[j]]
    return _cholesky(products)
