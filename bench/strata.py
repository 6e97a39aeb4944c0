"""What strata cost. The numbers of the models are made up."""
import pathlib
import resource
import subprocess
import tempfile

from timing import seconds_of

EPIDEMIC = """
param n = 10
index g = 1..n
param frailty[g] = 1 + g / n
age a in [0, 10]
population S[g](a) { births = 1; mortality = 0.01 * frailty * exp(a / 5); initial = 1 }
population I[g](a) { mortality = 0.2; initial = 0.001 * a }
transfer S -> I at 0.05 * sum(frailty * integral(I)) / n * a
run { until = 0.5 }
"""
MIXING = """
param n = 10
index g = 1..n
param m[g, other in g] = exp(-abs(g - other) / n) / n
state S[g] { initial = 0.99 }
state I[g] { initial = 0.01 }
transfer S -> I at 0.5 * sum(m[g, q] * I[q] for q in g)
transfer I -> S at 0.2
run { until = 100; every = 50 }
"""
ROUNDS = 5


def processor_seconds(command: list[str]) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return used() - before


def strata(popc: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        model = pathlib.Path(scratch, "model.pop")
        model.write_text(EPIDEMIC)
        print("compiling 1,000 strata against 10: the JIT alone; the whole of 'popc emit asm'")
        for method in ("auto", "rk4-characteristics", "tvd"):
            runs = [[str(model), "--method", method, "--set", f"n={n}"] for n in (10, 1000)]
            grid = [] if method == "auto" else ["--cells", "40", "--threads", "1"]
            few, many = seconds_of(popc, [[*run, *grid] for run in runs], "compile", 3)
            rounds = [[processor_seconds([popc, "emit", "asm", *run]) for run in runs] for _ in range(ROUNDS)]
            small, large = (min(times) for times in zip(*rounds))
            print(f"  {method}: {many / few:.2f}; {large / small:.2f}, in {large:.3f} s")
        model.write_text(MIXING)
        print("a mixing matrix of states: the solve with 2,000 strata against 1,000, and against an equal mixing")
        equal = pathlib.Path(scratch, "equal.pop")
        equal.write_text(MIXING.replace("m[g, q] * I[q]", "I[q] / n"))
        half, whole, plain = seconds_of(popc, [[str(file), "--set", f"n={n}"]
                                               for file, n in ((model, 1000), (model, 2000), (equal, 2000))], rounds=1)
        print(f"  auto: {whole / half:.1f}, in {whole:.1f} s; {whole / plain:.1f}")
