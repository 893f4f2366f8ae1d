"""Runs each of a JSON list of programs in a process of its own, and gives what it prints. See threads.rs."""

import json
import subprocess
import sys

runs = (subprocess.run([sys.executable, "-S", "-c", it], capture_output=True, text=True, check=False) for it in json.load(sys.stdin))
json.dump([run.stdout for run in runs], sys.stdout)
