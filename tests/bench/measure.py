"""Prints the median time of a command and of ast.parse on its program, and the command's peak memory.

With `-` for the program, it times the command alone, and only three times.
"""

import ast
import gc
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROUNDS = 21
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def elapsed_ms(action):
    start = time.perf_counter()
    result = action()
    return (time.perf_counter() - start) * 1000, result


def peak_mb(command):
    """Sampled from the command's own high-water mark; a child's rusage would count Python's too."""
    peak = 0
    for _ in range(3):
        with subprocess.Popen(command, **QUIET) as child:
            while child.poll() is None:
                with open(f"/proc/{child.pid}/status") as status:
                    peak = max([peak] + [int(line.split()[1]) for line in status if line.startswith("VmHWM")])
    return peak / 1000


program, command = sys.argv[1], sys.argv[2:]
source = "" if program == "-" else Path(program).read_text()
gc.disable()
ours, theirs = [], []
cores = os.sched_getaffinity(0)
# Otherwise only the command starts on an idle core, where a virtual machine can run at half speed.
os.sched_setaffinity(0, {min(cores)})
# Taking turns lets a busy machine slow both alike.
for _ in range(ROUNDS if source else 3):
    ms, finished = elapsed_ms(lambda: subprocess.run(command, check=False, **QUIET))
    ours.append(ms)
    theirs.append(elapsed_ms(lambda: ast.parse(source))[0])
os.sched_setaffinity(0, cores)
medians = {"ms": statistics.median(ours), "parseMs": statistics.median(theirs)}
print(json.dumps({**medians, "mb": peak_mb(command), "status": finished.returncode}))
