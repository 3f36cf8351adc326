"""`python -m tests.fuzz NAME -max_total_time=60`, with the extra `fuzz` installed. Later arguments go to libFuzzer.

An input that fails is saved as `seeds/NAME/crash-*`, where the tests pick it up.
"""

import json
import random
import re
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["olympus"]):
    from olympus import OlympusError
    from tests.fuzz.targets import SEEDS, TARGETS, quick_stretching
    from tests.hardening.mutations import ODD_VALUES


def changed(value, chance):
    """One leaf or branch. Most changes of bytes break the JSON, and so get no further than its parser."""
    if isinstance(value, dict | list) and value and chance.random() < 0.9:
        key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = changed(value[key], chance)
        return value
    if isinstance(value, str) and chance.random() < 0.7:
        return atheris.Mutate(value.encode(errors="replace"), len(value) + 32).decode(errors="replace")
    return chance.choice(ODD_VALUES)


def mutate(data, size, seed):
    chance = random.Random(seed)
    if chance.random() < 0.7:
        if data.startswith(b"<") and (values := list(re.finditer(rb'(?<==")[^"]+|(?<=>)[^<]+', data))):
            value = chance.choice(values)
            return (data[: value.start()] + atheris.Mutate(value[0], len(value[0]) + 32) + data[value.end() :])[:size]
        with suppress(ValueError, RecursionError):
            if data.startswith(b"\1"):  # A presentation: its header is JSON, after its length.
                end = 3 + int.from_bytes(data[1:3])
                head = json.dumps(changed(json.loads(data[3:end]), chance), ensure_ascii=False, separators=(",", ":"))
                return (b"\1" + (len(head.encode()) % 65536).to_bytes(2) + head.encode() + data[end:])[:size]
            return json.dumps(changed(json.loads(data), chance)).encode()[:size]
    return atheris.Mutate(data, size)


def main(name=None, *options):
    if name not in TARGETS:
        sys.exit(f"name one of: {', '.join(TARGETS)}")
    with tempfile.TemporaryDirectory() as scratch, quick_stretching():
        (corpus := Path(scratch, "corpus")).mkdir()

        def run(data):
            with suppress(OlympusError):
                TARGETS[name](data, Path(scratch))

        arguments = [name, f"-artifact_prefix={SEEDS / name}/", "-timeout=10", *options, str(corpus), str(SEEDS / name)]
        atheris.Setup(arguments, run, custom_mutator=mutate)
        atheris.Fuzz()


main(*sys.argv[1:])
