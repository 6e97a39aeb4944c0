"""auto against other ways to the same true error. Each side gets its cheapest setting that reaches it."""
import math
import pathlib
import tempfile
from typing import Callable

from timing import HAND_TUNED, MODELS, ROOT, Command, result_of, seconds_of, timed

LINES = ROOT / "bench/lines"
RUN_LENGTHS = {"gurtin_maccamy": 20, "incompatible": 8, "size_nonlinear": 2.5}
FOLDERS = {"gurtin_maccamy": ROOT / "examples"}
ROWS = 101
SERIES = ("u.total", "u.births")

Trial = Callable[[int], tuple[float, float]]


def error_of(columns: list[list[float]], truth: dict[str, list[float]]) -> float:
    """In the sense of --tol."""
    return max(max(abs(a - b) for a, b in zip(column, truth[name], strict=True)) / max(truth[name])
               for column, name in zip(columns, SERIES, strict=True))


def seconds_to_reach(target: float, trial: Trial, cells: int) -> tuple[float, int]:
    """Doubles the cells until the error is met, and interpolates, so that no time is counted for overshooting."""
    seconds, error = trial(cells)
    while True:
        finer_seconds, finer_error = trial(2 * cells)
        if finer_error <= target:
            share = math.log(error / target) / math.log(error / finer_error)
            return seconds * (finer_seconds / seconds) ** share, round(cells * 2**share)
        cells, seconds, error = 2 * cells, finer_seconds, finer_error


def by_lines(command: Command, integrators: list[str], model: str, truth: dict[str, list[float]]) -> tuple[float, str]:
    def solve(cells: int, integrator: str) -> tuple[float, float]:
        output = timed([*command, model, str(cells), integrator, str(RUN_LENGTHS[model]), str(ROWS)])[1]
        seconds, *columns = [[float(word) for word in line.split()] for line in output.splitlines()]
        return seconds[0], error_of(columns, truth)

    best = min(integrators, key=lambda integrator: solve(1000, integrator)[0])
    seconds, cells = seconds_to_reach(1e-6, lambda cells: solve(cells, best), 1000)
    return seconds, f"{best}, {cells} cells"


def method_of_lines(popc: str) -> None:
    print("auto against the method of lines, to a true error of 1e-6")
    with tempfile.TemporaryDirectory() as scratch:
        library = f"{scratch}/rates.so"
        timed(["g++", *HAND_TUNED, "-shared", "-fPIC", str(LINES / "rates.cpp"), "-o", library])
        # Implicit integrators would need a dense Jacobian, as the births tie all cells together.
        rivals = {"deSolve": (["Rscript", str(LINES / "desolve_lines.R"), library], ["ode23", "ode45", "adams"]),
                  "SciPy": (["/usr/bin/python3", str(LINES / "scipy_lines.py")], ["RK23", "RK45", "DOP853"])}
        for model, length in RUN_LENGTHS.items():
            # The rivals do not measure their own error either.
            lines = (FOLDERS.get(model, MODELS) / f"{model}.pop").read_text().splitlines()
            file = pathlib.Path(scratch, "model.pop")
            file.write_text("\n".join(line for line in lines if not line.lstrip().startswith("exact")))
            run = [str(file), "--every", str(length / (ROWS - 1)), "--tol"]
            truth = result_of(popc, [*run, "1e-11"])["series"]
            tol = next(tol for tol in ("1e-4", "1e-5", "1e-6")
                       if error_of([result_of(popc, [*run, tol])["series"][name] for name in SERIES], truth) <= 1e-6)
            ours, least = seconds_of(popc, [[*run, tol], [*run, tol, "--until", str(length / 1000)]], rounds=15)
            print(f"  {model}: auto {1e3 * ours:.1f} ms; a thousandth of the run takes {1e3 * least:.1f} ms")
            for name, (command, integrators) in rivals.items():
                theirs, setting = by_lines(command, integrators, model, truth)
                print(f"    {name} {1e3 * theirs:.0f} ms ({setting}): {theirs / ours:.0f} times as long")


def escalator(popc: str) -> None:
    print("auto against ebt on daphnia.pop, by the error of length at t = 150")

    def length(arguments: Command) -> float:
        return float(result_of(popc, ["daphnia.pop", *arguments])["series"]["length"][-1])

    def trial(cells: int) -> tuple[float, float]:
        grid = ["--method", "ebt", "--cells", str(cells)]
        return seconds_of(popc, [["daphnia.pop", *grid]], rounds=2)[0], abs(length(grid) - truth)

    truth = length(["--tol", "1e-9"])
    ours, reached = seconds_of(popc, [["daphnia.pop", "--tol", "1e-4"]])[0], abs(length(["--tol", "1e-4"]) - truth)
    print(f"  auto: {1e3 * ours:.0f} ms, for an error of {reached:.0e}")
    for target in (1e-5, 2e-7):
        theirs, cells = seconds_to_reach(target, trial, 25)
        print(f"  ebt to {target:.0e}: {1e3 * theirs:.1f} ms ({cells} cells), {theirs / ours:.2f} times as long")
