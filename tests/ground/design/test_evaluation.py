"""`evaluated` against CasADi's own call."""

import casadi
import numpy as np
import pytest

from ground.design.evaluation import evaluated

X, Y = casadi.SX.sym("x", 3), casadi.SX.sym("y", 2)
VALUE = casadi.vertcat(X[0] * Y[1], casadi.sin(X[2]), 0 * X[1], Y[0])
SPARSE = casadi.Function("sparse", [X, Y], [VALUE, casadi.jacobian(VALUE, X)])
CHAIN = casadi.Function("step", [X, Y], [X * Y[0] + Y[1]]).mapaccum(5)


@pytest.mark.parametrize(
    ("function", "shapes"),
    [
        (SPARSE, [(3,), (2,)]),
        (SPARSE, [(3, 7), (2, 7)]),
        (SPARSE, [(3,), (2, 7)]),
        (SPARSE, [(3, 7), ()]),
        (CHAIN, [(3,), (2, 5)]),
        (CHAIN, [(3,), ()]),
    ],
)
def test_it_gives_what_casadi_gives(function, shapes):
    arguments = [np.random.default_rng(len(shape)).normal(size=shape) for shape in shapes]
    for ours, theirs in zip(evaluated(function, *arguments), function.call(arguments), strict=True):
        np.testing.assert_array_equal(ours, theirs.full(), strict=True)
