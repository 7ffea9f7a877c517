"""Finds the maximum of a likelihood, or shows that it lies at a limit, and maps the region around it."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from msgspec import Struct
from scipy.optimize import minimize

from stresspoint.reliability.growth.data import FailureData, Floats
from stresspoint.reliability.growth.process import Columns, Process, Profile, last_true

# How near a limit is approached, and how much a finite estimate must gain on it.
_NEAR = 1e-10
_GAIN = 1e-6
_GRID_SIDE = {1: 64, 2: 24, 3: 8}
_RAYS = {1: 2, 2: 32, 3: 72}
_DEPTHS = {1: 24, 2: 7, 3: 5}
_STARTS = 3
_BENDS = 12
# Candidates times steps in one pass: few enough for the processor's cache.
_CELLS = 50_000
_IMPOSSIBLE = -1e300


class Maximum(Struct, frozen=True):
    """With an `obstacle`, `log_likelihood` is only approached, and `theta` is no estimate."""

    log_likelihood: float
    theta: Columns
    obstacle: str
    # The best place, then the best on each face of the box.
    places: Floats
    # Lower peaks, each of which may have a region of its own.
    rivals: list[Floats]


class Region(Struct, frozen=True):
    """Parameters that fill the region where the log-likelihood is within some drop of its maximum.

    The least and greatest value of any quantity over it are that quantity's profile-likelihood interval. Row 0 is the
    estimate. `slack` is what each row has left of the drop, and `open` says that the region reaches a limit.
    """

    theta: Columns
    slack: Floats
    open: bool


class _Surface:
    """The log-likelihood over the unit box, each shape at its best scale."""

    def __init__(self, process: Process, data: FailureData) -> None:
        self.process, self.data = process, data
        self.low = np.array([_NEAR if side.low else 0.0 for side in process.coordinates])
        self.high = np.ones_like(self.low)

    def profiles(self, places: Floats) -> Iterator[tuple[Columns, Profile]]:
        rows = max(1, _CELLS // len(self.data.counts))
        for start in range(0, len(places), rows):
            shape = self.process.shape(self.data, tuple(places[start : start + rows].T[:, :, None]))
            yield shape, self.process.profile(self.data, shape)

    def heights(self, places: Floats) -> Floats:
        heights = np.concatenate([profile.at(profile.scale)[:, 0] for _, profile in self.profiles(places)])
        return np.where(np.isfinite(heights), heights, _IMPOSSIBLE)

    def limits(self) -> Iterator[tuple[int, float, str]]:
        for axis, side in enumerate(self.process.coordinates):
            yield axis, self.low[axis], side.low
            yield axis, 1.0, side.high


def maximize(process: Process, data: FailureData) -> Maximum:
    surface = _Surface(process, data)
    faces = list(surface.limits())
    top, *rivals = _climb(surface, surface.low, surface.high)
    places = [top]
    for axis, value, _ in faces:
        low, high = surface.low.copy(), surface.high.copy()
        low[axis] = high[axis] = value
        places.append(_climb(surface, low, high)[0])
    heights = surface.heights(np.array(places))
    if len(surface.low) > 1 and heights[1:].max() > heights[0] + _GAIN:
        # The search inside missed a peak, which may lie just off the face that beat it.
        places[0] = _polish(surface, places[heights.argmax()], surface.low, surface.high)
        heights = surface.heights(np.array(places))
    level = [index for index in range(1, len(places)) if heights[index] >= heights.max() - _GAIN]
    obstacle = next(filter(None, (faces[index - 1][2] for index in level)), "")
    best = max(level, key=lambda index: heights[index], default=0)
    shape, profile = next(surface.profiles(places[best][None]))
    theta = (profile.scale, *shape)
    if heights[best] == _IMPOSSIBLE:
        obstacle = "it cannot produce these data"
    obstacle = obstacle or process.impossible(data, theta)
    return Maximum(float(heights[best]), theta, obstacle, np.array([places[best], *places[1:]]), rivals)


def _climb(surface: _Surface, low: Floats, high: Floats) -> list[Floats]:
    """The peaks, highest first, in a box some of whose sides may have no length."""
    free = np.flatnonzero(high > low)
    if len(free) == 0:
        return [low]
    side = _GRID_SIDE[len(free)]
    # Closer together near 0, where the stretched coordinates have their usual values.
    marks = np.linspace(0, 1, side) ** 1.6
    grid = np.tile(low, (side ** len(free), 1))
    grid[:, free] += np.array(list(product(marks, repeat=len(free)))) * (high - low)[free]
    heights = surface.heights(grid)
    starts = _peaks(heights.reshape((side,) * len(free)))[:_STARTS]
    if len(free) == 1:
        tops = [_zoom(surface, grid[max(start - 1, 0)], grid[min(start + 1, side - 1)]) for start in starts]
    else:
        tops = [_polish(surface, grid[start], low, high) for start in starts]
    return [tops[index] for index in np.argsort(-surface.heights(np.array(tops)), kind="stable")]


def _peaks(heights: Floats) -> list[int]:
    """The flat indexes of the grid's local maxima, highest first."""
    padded = np.pad(heights, 1, constant_values=-np.inf)
    windows = np.lib.stride_tricks.sliding_window_view(padded, (3,) * heights.ndim)
    peaks = np.flatnonzero(heights >= windows.max(axis=tuple(range(-heights.ndim, 0))))
    return [int(peak) for peak in peaks[np.argsort(-heights.flat[peaks], kind="stable")]]


def _zoom(surface: _Surface, start: Floats, stop: Floats) -> Floats:
    for _ in range(8):
        line = np.linspace(start, stop, 15)
        best = int(surface.heights(line).argmax())
        start, stop = line[max(best - 1, 0)], line[min(best + 1, 14)]
    return np.asarray(line[best])


def _polish(surface: _Surface, start: Floats, low: Floats, high: Floats) -> Floats:
    """Nelder and Mead's simplex, on angles whose sines span the box: a simplex clipped to a face never leaves it."""
    free = high > low

    def place(angles: Floats) -> Floats:
        point = low.copy()
        point[free] += (high - low)[free] * np.sin(angles) ** 2
        return point

    def depth(angles: Floats) -> float:
        return -float(surface.heights(place(angles)[None])[0])

    angles: Floats = np.arcsin(np.sqrt(np.clip((start - low)[free] / (high - low)[free], 0, 1)))
    simplex = np.vstack([angles, angles + 0.04 * np.eye(len(angles))])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 1500}
    found = minimize(depth, angles, method="Nelder-Mead", options=options)
    return place(found.x)


def likelihood_region(process: Process, data: FailureData, maximum: Maximum, drop: float) -> Region:
    surface, floor = _Surface(process, data), maximum.log_likelihood - drop
    inside = maximum.places[surface.heights(maximum.places) >= floor]
    apart = [peak for peak in maximum.rivals if floor < surface.heights(peak[None])[0] < maximum.log_likelihood - _GAIN]
    places = np.vstack([_fill(surface, peak, floor) for peak in (maximum.places[0], *apart)])
    if len(surface.low) > 1:
        places = _follow_bends(surface, np.vstack([places, inside]), floor)
    places = np.unique(np.vstack([places, inside]), axis=0)
    blocks = [np.hstack([*maximum.theta, [[drop]]])]
    for shape, profile in surface.profiles(places):
        for scale in _scales(profile, floor):
            blocks.append(np.hstack([scale, *shape, profile.at(scale) - floor]))
    rows = np.vstack(blocks)
    rows = rows[rows[:, -1] >= -_GAIN]
    reached = any(text and (places[:, axis] == value).any() for axis, value, text in surface.limits())
    return Region(tuple(rows.T[:-1, :, None]), np.maximum(rows[:, -1:], 0), reached)


def _follow_bends(surface: _Surface, places: Floats, floor: float) -> Floats:
    """Straight rays miss the tips of a bent region, so it is explored again from each tip for as long as that gains."""
    for axis, sign in product(range(places.shape[1]), (1, -1)):
        for _ in range(_BENDS):
            reach = sign * places[:, axis]
            if reach.max() >= max(sign * surface.low[axis], sign * surface.high[axis]):
                break
            tip = np.unique(places[reach >= reach.max() - np.ptp(reach) / 20], axis=0)
            more = _fill(surface, tip[surface.heights(tip).argmax()], floor)
            gain = (sign * more[:, axis]).max() - reach.max()
            if gain > 0:
                places = np.vstack([places, more[-2 * _RAYS[places.shape[1]] :]])
            if gain <= np.ptp(reach) / 200:
                break
    return places


def _fill(surface: _Surface, centre: Floats, floor: float) -> Floats:
    """Places along rays from `centre` to the region's edge. A first fan learns the region's slant for the second."""
    size = len(centre)
    directions = _directions(size)

    def along(rays: Floats, log_reach: Floats) -> Floats:
        return np.clip(centre + np.exp(log_reach) * rays, surface.low, surface.high)

    def edge(rays: Floats, rounds: int) -> Floats:
        rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
        near, far = np.full((len(rays), 1), -12.0), np.full((len(rays), 1), 0.6)
        reach = last_true(lambda at: surface.heights(along(rays, at))[:, None] >= floor, near, far, rounds)
        return along(rays, reach) - centre

    ends = edge(directions, 24 if size == 1 else 7)
    if size > 1:
        spreads, axes = np.linalg.eigh(ends.T @ ends)
        ends = edge(directions * np.sqrt(np.maximum(spreads, 0) + 1e-18) @ axes.T, 12)
    depths = np.sin(np.linspace(0, np.pi / 2, _DEPTHS[size] + 1)[1:])
    places = centre + (depths[:, None, None] * ends).reshape(-1, size)
    return np.clip(places, surface.low, surface.high)


def _directions(size: int) -> Floats:
    count = _RAYS[size]
    steps = np.arange(count)
    if size < 3:
        return np.column_stack([np.cos(2 * np.pi * steps / count), np.sin(2 * np.pi * steps / count)])[:, :size]
    height, turn = 1 - (2 * steps + 1) / count, np.pi * (3 - 5**0.5) * steps
    return np.column_stack([np.sqrt(1 - height**2) * np.cos(turn), np.sqrt(1 - height**2) * np.sin(turn), height])


def _scales(profile: Profile, floor: float) -> Iterator[Floats]:
    """Each shape's best scale, its two extremes within the region, and one on the way to each."""
    yield profile.scale
    if not profile.pinned:
        start = np.zeros((len(profile.scale), 2))
        ends = last_true(lambda at: _both(profile, at) >= floor, start, start + np.array([-8.0, 8.0]), 20)
        for share, side in product((0.55, 1.0), (0, 1)):
            yield profile.scale * np.exp(share * ends[:, side : side + 1])


def _both(profile: Profile, log_factors: Floats) -> Floats:
    return np.hstack([profile.at(profile.scale * np.exp(column[:, None])) for column in log_factors.T])
