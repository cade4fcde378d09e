"""`python -m redlang.conformance NAME ...`."""

import os
import sys

from . import failures

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit("usage: python -m redlang.conformance SOLVER ...")
    found = {name: failures(name) for name in sys.argv[1:]}
    for name, faults in found.items():
        print("\n".join(f"{name}: {fault}" for fault in faults or ["conforms"]), flush=True)
    os._exit(any(found.values()))  # A backend that does not stop has left a thread running.
