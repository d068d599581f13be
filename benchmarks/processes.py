"""Runs a function in a process of its own, so that neither caches nor memory carry over."""

import importlib
import json
import os
import subprocess
import sys


def in_fresh_process(function, *arguments):
    """Its result. Arguments and result go as JSON."""
    module = sys.modules[function.__module__].__spec__.name
    command = [sys.executable, "-m", __name__, module, function.__name__, json.dumps(arguments)]
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout.splitlines()[-1])


def peak_memory():
    """Of this process, in bytes. Unlike getrusage's figure it starts anew with each program."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024


if __name__ == "__main__":
    result = getattr(importlib.import_module(sys.argv[1]), sys.argv[2])(*json.loads(sys.argv[3]))
    print(json.dumps(result), flush=True)
    os._exit(0)  # QGIS may crash while Python tears it down
