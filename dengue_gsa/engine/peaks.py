"""Peaks to solver tolerance, without keeping a trajectory.

When a watched expression turns within a step, the step is taken again so that it ends at the turn. The
cubic through its ends is then read next to an end, where it is as accurate as the solver.
"""

from dengue_gsa.engine.lanes import Lanes, Rows, bits, compiled, everywhere, root, smaller, where

# The rows kept for each watched expression. The first four are the result.
HEIGHT, WHEN, CURVATURE, VALUE, SLOPE = range(5)
ROWS = 5


@compiled
def _turn(value: Lanes, slope: Lanes, new_value: Lanes, new_slope: Lanes, h: Lanes) -> tuple[Lanes, Lanes]:
    """The fraction of the step at which the cubic peaks, and its height there."""
    rise, c = new_value - value, h * slope
    b = 6.0 * rise - 4.0 * c - 2.0 * h * new_slope
    a = 3.0 * (c + h * new_slope) - 6.0 * rise
    fraction = smaller(2.0 * c / (root(abs(b * b - 4.0 * a * c)) - b), 1.0)
    return fraction, value + fraction * (c + fraction * (0.5 * b + fraction * a * (1 / 3)))


@compiled
def step_to_turn(count: int, peaks: Rows, new: Rows, good: Lanes, t: Lanes, h: Lanes, rtol: float) -> Lanes:
    """The fraction of this step to take instead, or 1. `new` holds values and slopes in turn."""
    shortest = everywhere(1.0)
    for i in range(count):
        value, slope, best = peaks[ROWS * i + VALUE], peaks[ROWS * i + SLOPE], peaks[ROWS * i + HEIGHT]
        turns = good & (slope > 0.0) & (new[2 * i + 1] <= 0.0)
        if bits(turns):
            fraction, height = _turn(value, slope, new[2 * i], new[2 * i + 1], h)
            contends = height > best - 1e-4 * abs(best)
            above_noise = height - smaller(value, new[2 * i]) > rtol * abs(height)
            far_from_ends = (fraction * (1.0 - fraction) > 2e-3) & (h > 1e-10 * t)
            retry = turns & contends & above_noise & far_from_ends
            shortest = where(retry, smaller(fraction, shortest), shortest)
    return shortest


@compiled
def note_peaks(count: int, peaks: Rows, new: Rows, taken: Lanes, t: Lanes, end: Lanes) -> None:
    for i in range(count):
        at = ROWS * i
        value, slope = new[2 * i], new[2 * i + 1]
        turns = taken & (peaks[at + SLOPE] > 0.0) & (slope <= 0.0)
        higher = taken & ((value > peaks[at + HEIGHT]) | ~(value == value))
        peaks[at + HEIGHT] = where(higher, value, peaks[at + HEIGHT])
        peaks[at + WHEN] = where(higher, end, peaks[at + WHEN])
        if bits(turns):
            fraction, height = _turn(peaks[at + VALUE], peaks[at + SLOPE], value, slope, end - t)
            higher = turns & (height >= peaks[at + HEIGHT] - 1e-15 * abs(height))
            peaks[at + HEIGHT] = where(higher, height, peaks[at + HEIGHT])
            peaks[at + WHEN] = where(higher, t + fraction * (end - t), peaks[at + WHEN])
            peaks[at + CURVATURE] = where(
                higher, (peaks[at + SLOPE] - slope) / (end - t), peaks[at + CURVATURE]
            )
        peaks[at + VALUE] = where(taken, value, peaks[at + VALUE])
        peaks[at + SLOPE] = where(taken, slope, peaks[at + SLOPE])


@compiled
def start_peaks(count: int, peaks: Rows, new: Rows, fresh: Lanes) -> None:
    for i in range(count):
        at = ROWS * i
        peaks[at + HEIGHT] = where(fresh, new[2 * i], peaks[at + HEIGHT])
        peaks[at + VALUE] = where(fresh, new[2 * i], peaks[at + VALUE])
        peaks[at + SLOPE] = where(fresh, new[2 * i + 1], peaks[at + SLOPE])
        peaks[at + WHEN] = where(fresh, 0.0, peaks[at + WHEN])
        peaks[at + CURVATURE] = where(fresh, 0.0, peaks[at + CURVATURE])
