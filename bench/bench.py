#!/usr/bin/env python3
"""Measures the figures of docs/performance.md. usage: bench.py POPC [PART...]

Runs that are compared take turns, and each counts with its best time.
"""
import json
import pathlib
import subprocess
import sys
import tempfile
import time
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parent.parent
MODELS = ROOT / "tests/models/known"
ROUNDS = 3
RACES = {
    "separable": (20480, ["incompatible.pop", "--set", "amplitude=0.50169018091", "--until", "20"]),
    "entangled": (5120, ["entangled.pop"]),
}

Command = list[str]


def timed(command: Command) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=MODELS, capture_output=True, text=True, check=True)
    return time.perf_counter() - start, done.stdout


def best_of(commands: list[Command], rounds: int = ROUNDS) -> list[tuple[float, str]]:
    turns = [[timed(command) for command in commands] for _ in range(rounds)]
    return [min(runs) for runs in zip(*turns)]


def solve_seconds(popc: str, variants: list[Command]) -> list[float]:
    def once(arguments: Command) -> float:
        result: dict[str, Any] = json.loads(timed([popc, *arguments, "--format", "json"])[1])
        return float(result["seconds"]["solve"])

    rounds = [[once(arguments) for arguments in variants] for _ in range(ROUNDS)]
    return [min(runs) for runs in zip(*rounds)]


def race(popc: str) -> None:
    print("rk4-characteristics against hand-tuned C++")
    with tempfile.TemporaryDirectory() as scratch:
        yardstick = f"{scratch}/yardstick"
        flags = ["-std=c++20", "-O3", "-march=native", "-ffast-math"]
        build, _ = timed(["g++", *flags, str(ROOT / "bench/yardstick.cpp"), "-o", yardstick])
        for name, (cells, model) in RACES.items():
            ours = [popc, *model, "--method", "rk4-characteristics", "--format", "json", "--cells"]
            (theirs, answer), (full, result), (start, _) = best_of(
                [[yardstick, "tuned", name, str(cells)], [*ours, str(cells)], [*ours, "40"]])
            if abs(json.loads(result)["series"]["P"][-1] - float(answer.split()[0])) > 1e-5:
                sys.exit(f"{name}: the two disagree")
            print(f"  {name}: stepping {theirs / (full - start):.2f} times as fast;"
                  f" start to answer {start:.3f} s, 1/{build / start:.0f} of g++'s build")


def scaling(popc: str) -> None:
    print("auto: cost of 1e-9 against 1e-6")
    for model in ("incompatible.pop", "lotka.pop"):
        loose, tight = solve_seconds(popc, [[model, "--tol", tol] for tol in ("1e-6", "1e-9")])
        print(f"  {model}: {tight / loose:.1f}")
    print("auto: cost of ten times the run")
    for model, length in (("blowflies.pop", 500), ("harvest.pop", 60), ("rotifers.pop", 10), ("daphnia.pop", 150)):
        brief, lengthy = solve_seconds(popc, [[model, "--until", str(n * length)] for n in (1, 10)])
        print(f"  {model}, from {length}: {lengthy / brief:.1f}")


def whole_runs(popc: str) -> None:
    print("auto: seconds from start to answer at the default tolerance")
    models = sorted(path.name for path in MODELS.glob("*.pop"))
    for (seconds, _), model in sorted(zip(best_of([[popc, model] for model in models]), models)):
        print(f"  {model}: {seconds:.2f}")


def large_tables(popc: str) -> None:
    print("tables of 50 MB: seconds from start to answer, and against splitting the file in Python")
    layouts = {
        "one place of many": ("place,year,age,mx", 'where "place" = "Place 7"; where "year" = 2000',
                              lambda i: f"Place {i // 10000},{1950 + i // 100 % 100},{i % 100},{1 / (i + 2):.9f}"),
        "every row used": ("age,mx", "", lambda i: f"{i},{1 / (i + 2):.9f}"),
    }
    with tempfile.TemporaryDirectory() as scratch:
        data, model = pathlib.Path(scratch, "data.csv"), pathlib.Path(scratch, "model.pop")
        for name, (header, fields, row) in layouts.items():
            with data.open("w") as file:
                size, index = file.write(header + "\n"), 0
                while size < 50e6:
                    size, index = size + file.write(row(index) + "\n"), index + 1
            model.write_text(f'table f(age) = "data.csv" {{ {fields} }}\nstate z {{ initial = f(5); rate = 0 }}')
            split = f"import csv; list(csv.reader(open({str(data)!r})))"
            (ours, _), (theirs, _) = best_of([[popc, str(model), "--until", "1"], [sys.executable, "-c", split]])
            print(f"  {name}: {ours:.1f}, ratio {ours / theirs:.2f}")


def sweeps(popc: str) -> None:
    print("sweep: two cores against one, from start to answer")
    for arguments in ("blowflies.pop --vary eggs=2:12:50", "incompatible.pop --vary amplitude=0.5:2:200",
                      "medfly.pop --of analyze --vary b0=10:50:200"):
        alone, shared = ([popc, "sweep", *arguments.split(), "--threads", n] for n in "12")
        # Two cores of a machine are seldom worth twice one. Two unrelated sweeps at once show how much they are.
        pair = ["sh", "-c", '"$@" >/dev/null & "$@"; wait', "sh", *alone]
        (one, rows), (two, same), (both, _) = best_of([alone, shared, pair], rounds=7)
        if rows != same:
            sys.exit(f"{arguments}: the rows differ")
        print(f"  {arguments}: {one / two:.2f} times as fast, in {two:.1f} s; unrelated sweeps {2 * one / both:.2f}")


def main() -> None:
    parts = {part.__name__: part for part in (race, scaling, whole_runs, large_tables, sweeps)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(f"{__doc__}The parts are {', '.join(parts)}.")
    for name in sys.argv[2:] or parts:
        parts[name](str(pathlib.Path(sys.argv[1]).resolve()))


if __name__ == "__main__":
    main()
