"""Writes Open-PSA in few words, and asks SCRAM for its probability."""

import re
import shutil
import subprocess

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="needs the program scram")
TIME = "<system-mission-time/>"


def tag(kind, *parts, **attributes):
    """An element, in which a number is a `<float>` and a bare word an `<event>`."""
    inner = (
        f'<float value="{part}"/>' if not isinstance(part, str) else part if "<" in part else f'<event name="{part}"/>'
        for part in parts
    )
    written = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"<{kind}{written}>{''.join(inner)}</{kind}>"


def define(kind, name, *parts, **attributes):
    return tag(f"define-{kind}", *parts, name=name, **attributes) + "\n"


def events(**probabilities):
    return "".join(define("basic-event", name, value) for name, value in probabilities.items())


def document(*definitions):
    return tag("opsa-mef", define("fault-tree", "tree", *definitions))


def scram(*arguments):
    """The top event's probability, to six digits."""
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    (probability,) = re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', done.stdout)
    return float(probability)
