#!/usr/bin/env python3
"""Measures the figures of docs/performance.md. usage: bench.py POPC [PART...]
"""
import pathlib
import sys

from growth import compiling, convolution, kernels, scaling
from repl_change import repl
from rivals import escalator, method_of_lines
from stepping import bandwidth, cell_costs, race, threads
from strata import strata
from whole import large_tables, sweeps, whole_runs

PARTS = (race, cell_costs, bandwidth, threads, repl, method_of_lines, escalator, convolution, kernels, compiling,
         scaling, strata, whole_runs, large_tables, sweeps)


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(f"{__doc__}The parts are {', '.join(parts)}.")
    for name in sys.argv[2:] or parts:
        parts[name](str(pathlib.Path(sys.argv[1]).resolve()))
        sys.stdout.flush()


if __name__ == "__main__":
    main()
