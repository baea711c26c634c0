import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.control.pure_pursuit import arc_to, look_ahead, pursuit_curvature


@given(st.floats(0.5, 5), st.floats(0.05, 3), st.floats(-0.1, 1))
def test_the_centre_and_the_target_lie_on_one_circle_about_the_pivots_turning_point(x, y, pivot):
    curvature = pursuit_curvature(x, y, pivot)
    points = np.vstack((arc_to(x, y, curvature, pivot, 0.1), (x, y)))
    assert np.hypot(*(points - (-pivot, 1 / curvature)).T) == pytest.approx(math.hypot(pivot, 1 / curvature))


@pytest.mark.parametrize("end", [0.3, 5.0])
def test_the_target_is_on_the_circle_even_beyond_the_lines_end(end):
    x, y, _ = look_ahead(np.column_stack((np.linspace(0, end, 7), np.full(7, 0.6))), 1.0)
    assert (x, y) == pytest.approx((0.8, 0.6))
