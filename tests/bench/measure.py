"""Prints the median time in milliseconds, and the peak memory in MB, of a command or of ast.parse."""

import ast
import gc
import json
import statistics
import subprocess
import sys
import time

ROUNDS = 15


def median_ms(action):
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        result = action()
        times.append((time.perf_counter() - start) * 1000)
        del result
    return statistics.median(times)


def peak_mb(command):
    """Sampled from the command's own high-water mark; a child's rusage would count Python's too."""
    peak = 0
    for _ in range(3):
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
            while child.poll() is None:
                with open(f"/proc/{child.pid}/status") as status:
                    peak = max([peak] + [int(line.split()[1]) for line in status if line.startswith("VmHWM")])
    return peak / 1000


if sys.argv[1] == "parse":
    with open(sys.argv[2]) as file:
        source = file.read()
    gc.disable()
    print(json.dumps({"ms": median_ms(lambda: ast.parse(source))}))
else:
    command = sys.argv[1:]
    status = subprocess.run(command, stdout=subprocess.DEVNULL).returncode
    ms = median_ms(lambda: subprocess.run(command, stdout=subprocess.DEVNULL))
    print(json.dumps({"ms": ms, "mb": peak_mb(command), "status": status}))
