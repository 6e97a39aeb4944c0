"""A change of parameter in the REPL. Times are processor times, the best of rounds in which the sides take turns."""
import os
import pty
import subprocess
import sys
import tempfile

from timing import ROOT, ROUNDS

MODEL = ROOT / "examples/crowding.pop"
CHANGES = 200


def seconds_used(process: "subprocess.Popen[bytes]") -> float:
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{process.args!r} failed")
    return usage.ru_utime + usage.ru_stime


def cold_start(popc: str) -> float:
    return seconds_used(subprocess.Popen([popc, MODEL], stdout=subprocess.DEVNULL))


def visit(popc: str, changes: int) -> float:
    """In a terminal, so that each change is run and drawn."""
    ours, theirs = pty.openpty()
    with tempfile.TemporaryDirectory() as state:
        process = subprocess.Popen([popc, "repl", MODEL], stdin=theirs, stdout=theirs, stderr=theirs,
                                   env={**os.environ, "XDG_STATE_HOME": state})
        os.close(theirs)
        for line in [*(f"fecundity = {3 + i / 1000}" for i in range(1, changes + 1)), ":quit"]:
            shown = b""
            while not shown.endswith(b"popc> "):
                shown += os.read(ours, 65536)
            os.write(ours, f"{line}\r".encode())
        seconds = seconds_used(process)
    os.close(ours)
    return seconds


def repl(popc: str) -> None:
    rounds = [(cold_start(popc), visit(popc, 0), visit(popc, CHANGES)) for _ in range(ROUNDS)]
    cold, idle, busy = (min(times) for times in zip(*rounds))
    change = (busy - idle) / CHANGES
    print("REPL: a change of parameter, run and drawn, against a cold start")
    print(f"  {MODEL.name}: {1000 * change:.1f} ms against {1000 * cold:.0f} ms, 1/{cold / change:.1f}")
