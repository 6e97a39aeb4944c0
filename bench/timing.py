"""Runs that are compared take turns, and each counts with its best time."""
import json
import pathlib
import subprocess
import time
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parent.parent
MODELS = ROOT / "tests/models/known"
ROUNDS = 5
HAND_TUNED = ["-O3", "-march=native", "-ffast-math"]

Command = list[str]
Result = dict[str, Any]


def timed(command: Command) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=MODELS, capture_output=True, text=True, check=True)
    return time.perf_counter() - start, done.stdout


def best_of(commands: list[Command], rounds: int = ROUNDS) -> list[tuple[float, str]]:
    turns = [[timed(command) for command in commands] for _ in range(rounds)]
    return [min(runs) for runs in zip(*turns)]


def result_of(popc: str, arguments: Command) -> Result:
    result: Result = json.loads(timed([popc, *arguments, "--format", "json"])[1])
    return result


def seconds_of(popc: str, variants: list[Command], phase: str = "solve", rounds: int = ROUNDS) -> list[float]:
    """As popc reports them, for the phase `compile` or `solve`."""
    turns = [[float(result_of(popc, arguments)["seconds"][phase]) for arguments in variants] for _ in range(rounds)]
    return [min(runs) for runs in zip(*turns)]
