"""Solves one model by the method of lines in SciPy, with the scheme of rates.cpp in NumPy.

usage: scipy_lines.py MODEL CELLS INTEGRATOR UNTIL ROWS
Prints the seconds of the quickest solve, then a line of totals and a line of births.
"""
import math
import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array = NDArray[np.float64]


class Lines:
    def __init__(self, model: str, cells: int) -> None:
        self.model = model
        self.by_size = model == "size_nonlinear"
        self.h = (1 if self.by_size else 5) / cells
        x = (np.arange(cells) + 0.5) * self.h
        self.means = (self.initial(x - self.h / 2) + 4 * self.initial(x) + self.initial(x + self.h / 2)) / 6
        self.fertility = self.h * (x**2 * (1 - x) ** 2 if self.by_size else x * np.exp(-x))
        taper = (2 - 3 * x) ** 3 * (54 * x**2 - 27 * x + 4)
        self.weight = self.h * np.where(x <= 1 / 3, 1, np.where(x <= 2 / 3, taper, 0))
        self.growth = 1 - (x + self.h / 2) ** 2
        self.flux = np.empty(cells + 1)

    def initial(self, x: Array) -> Array:
        if self.by_size:
            return (1 - x) ** 2 / (1 + x) ** 4 + (1 - x) / (1 + x) ** 3
        return np.exp(-x) / (1 if self.model == "incompatible" else 2 - math.exp(-5))

    def rates(self, t: float, u: Array) -> tuple[float, float, float]:
        """The factor of growth, the mortality and the births."""
        mothers = self.fertility @ u
        if not self.by_size:
            total, q, e = self.h * u.sum(), math.exp(-5), math.exp(-t)
            season = 4 * (2 - 2 * q + e) ** 2 / ((1 - q) * (1 - 11 * q * q) * (1 - q + e))
            return 1, total, season * total / (1 + total) ** 2 * mothers
        e, d = self.weight @ u, math.exp(-0.225 * t * t)
        a = 0.159824798474721 + 0.221035052739468 * d
        season = (1 + d) / (61 - 88 * math.log(2) + (38 * math.log(2) - 79 / 3) * d)
        births = 0.225 * t * e / (1 + e) ** 2 * (1 + a) ** 2 / a * season * mothers
        return 0.225 * t * e / (1 + e * e) * (1 + a * a) / a, 1.35 * t * e / a, births

    def change(self, t: float, u: Array) -> Array:
        speed, mortality, births = self.rates(t, u)
        flux = self.flux
        flux[0] = births
        flux[1] = (u[0] + u[1]) / 2
        flux[2:-1] = u[1:-1] + 0.25 * (u[2:] - u[:-2])
        flux[-1] = 1.5 * u[-1] - 0.5 * u[-2]
        if self.by_size:
            flux[1:] *= speed * self.growth
        return (flux[:-1] - flux[1:]) * (1 / self.h) - mortality * u


def main() -> None:
    model, cells, integrator, until, rows = sys.argv[1:]
    lines = Lines(model, int(cells))
    times = np.linspace(0, float(until), int(rows))
    seconds: list[float] = []
    while len(seconds) < 3 and sum(seconds) < 1:
        start = time.perf_counter()
        solved = solve_ivp(lines.change, (0, times[-1]), lines.means, integrator, times, rtol=1e-7, atol=1e-7)
        seconds.append(time.perf_counter() - start)
    print(min(seconds))
    print(*(lines.h * solved.y.sum(axis=0)))
    print(*(lines.rates(t, u)[2] for t, u in zip(times, solved.y.T)))


if __name__ == "__main__":
    main()
