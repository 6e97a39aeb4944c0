"""How costs grow with the grid, the model, the tolerance and the length of a run."""
import pathlib
import tempfile

from timing import seconds_of

EPIDEMIC = """
table classes(age, other) = "contacts.csv" {{ age = [0, 20, 40, 60]; other = [0, 20, 40, 60]; outside = hold }}
age a in [0, 80]
population S(a) {{ births = 1; initial = 0.99 }}
population I(a) {{ initial = 0.01 }}
transfer S -> I at 0.01 * integral({kernel} * I(b) for b in [0, 80])
transfer I -> S at 0.5
"""
KERNELS = {"separable": "(1 + exp(-a / 20) * exp(-b / 30))", "table": "classes(a, b)",
           "neither": "exp(-(a - b)^2 / 99)"}


def convolution(popc: str) -> None:
    print("finite_life.pop: cost of 409,600 cells against 40,960")
    for method, rounds in (("survival-factored", 5), ("renewal-hybrid", 1)):
        coarse, fine = seconds_of(popc, [["finite_life.pop", "--method", method, "--cells", cells]
                                         for cells in ("40960", "409600")], rounds=rounds)
        print(f"  {method}: {fine / coarse:.1f}, in {fine:.2f} s")


def kernels(popc: str) -> None:
    print("contact kernels: cost of the same steps on four times the cells")
    with tempfile.TemporaryDirectory() as scratch:
        pathlib.Path(scratch, "contacts.csv").write_text("a,b,c,d\n4,2,1,1\n2,3,2,1\n1,2,3,1\n1,1,1,2\n")  # made up
        model = pathlib.Path(scratch, "model.pop")
        for name, kernel in KERNELS.items():
            model.write_text(EPIDEMIC.format(kernel=kernel))
            ratios = []
            for method, fewest in (("tvd", 2000), ("rk4-characteristics", 500)):
                span = 80 * (10 if name == "neither" else 200) / (4 if method == "tvd" else 1)
                run = [str(model), "--method", method, "--threads", "1"]
                runs = [[*run, "--cells", str(cells), "--until", str(span / cells)] for cells in (fewest, 4 * fewest)]
                coarse, fine = seconds_of(popc, runs, rounds=2)
                ratios.append(f"{method} {fine / coarse:.1f}")
            print(f"  {name}: {', '.join(ratios)}")


def chain(populations: int) -> str:
    """Each has rates of its own, feels all the others, and feeds the next."""
    lines = ["age a in [0, 5]", f"weight N = integral({' + '.join(f'u{i}' for i in range(populations))})"]
    for i in range(populations):
        lines.append(f"population u{i}(a) {{ mortality = {0.1 + i / 1000} * exp({0.2 + i / 1000} * a * N);"
                     f" fertility = {1 + i / 100} * a * exp(-a); initial = exp(-a) / {populations} }}")
    lines += [f"transfer u{i - 1} -> u{i} at {0.1 + i / 500}" for i in range(1, populations)]
    return "\n".join(lines)


def compiling(popc: str) -> None:
    print("compile time: 1,000,000 cells against 100")
    run = ["entangled.pop", "--method", "rk4-characteristics", "--cells"]
    few, many = seconds_of(popc, [[*run, "100", "--until", "1"], [*run, "1000000", "--until", "1e-4"]], "compile", 3)
    print(f"  entangled.pop: {many / few:.2f}")
    print("compile time: seconds for 25, 50, 100 and 200 populations, and the last against the first")
    with tempfile.TemporaryDirectory() as scratch:
        models = [pathlib.Path(scratch, f"{count}.pop") for count in (25, 50, 100, 200)]
        for model in models:
            model.write_text(chain(int(model.stem)))
        for method in ("auto", "rk4-characteristics", "tvd"):
            runs = [[str(model), "--method", method, "--until", "0.01"] for model in models]
            times = seconds_of(popc, runs, "compile", 2)
            print(f"  {method}: {', '.join(f'{seconds:.2f}' for seconds in times)}; {times[-1] / times[0]:.1f}")


def scaling(popc: str) -> None:
    print("auto: cost of 1e-9 against 1e-6")
    for model in ("incompatible.pop", "lotka.pop"):
        loose, tight = seconds_of(popc, [[model, "--tol", tol] for tol in ("1e-6", "1e-9")])
        print(f"  {model}: {tight / loose:.1f}")
    print("auto: cost of ten times the run")
    for model, length in (("blowflies.pop", 500), ("harvest.pop", 60), ("rotifers.pop", 10), ("daphnia.pop", 150)):
        brief, lengthy = seconds_of(popc, [[model, "--until", str(n * length)] for n in (1, 10)], rounds=3)
        print(f"  {model}, from {length}: {lengthy / brief:.1f}")
