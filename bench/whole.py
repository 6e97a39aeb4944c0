"""Whole commands, from start to answer."""
import pathlib
import sys
import tempfile

from timing import MODELS, best_of


def whole_runs(popc: str) -> None:
    print("auto: seconds from start to answer at the default tolerance")
    models = sorted(path.name for path in MODELS.glob("*.pop"))
    for (seconds, _), model in sorted(zip(best_of([[popc, model] for model in models], rounds=3), models)):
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
            (ours, _), (theirs, _) = best_of([[popc, str(model), "--until", "1"], [sys.executable, "-c", split]], 3)
            print(f"  {name}: {ours:.1f}, ratio {ours / theirs:.2f}")


def sweeps(popc: str) -> None:
    print("sweep: two cores against one, from start to answer")
    for arguments in ("blowflies.pop --vary eggs=2:12:50", "incompatible.pop --vary amplitude=0.5:2:200",
                      "medfly.pop --of analyze --vary b0=10:50:200"):
        alone, shared = ([popc, "sweep", *arguments.split(), "--threads", n] for n in "12")
        # Two cores of a machine are seldom worth twice one. Two unrelated sweeps at once show how much they are.
        pair = ["sh", "-c", '"$@" >/dev/null & "$@"; wait', "sh", *alone]
        (one, rows), (two, same), (both, _) = best_of([alone, shared, pair], rounds=5)
        if rows != same:
            sys.exit(f"{arguments}: the rows differ")
        print(f"  {arguments}: {one / two:.2f} times as fast, in {two:.1f} s; unrelated sweeps {2 * one / both:.2f}")
