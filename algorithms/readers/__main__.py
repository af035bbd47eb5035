"""For `verify --instance`: print, as instance JSON, what `certify` would read with these arguments.

Arguments that are not about the input are `verify`'s own, and are passed over. Notes go to standard error.
"""

import argparse
import json
import sys

from algorithms.readers.flags import read_from_flags
from certificates.command import HOLDS, run_command
from certificates.input_flags import add_input_flags
from certificates.instance_writer import write_instance
from certificates.limits import add_limit_flags, limits_from_flags


def _print_instance() -> int:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--instance", action="append", required=True)
    add_input_flags(parser)
    add_limit_flags(parser)
    arguments, _ = parser.parse_known_args()
    reading = read_from_flags(arguments.instance, arguments, limits_from_flags(arguments))
    for note in reading.notes:
        print(note, file=sys.stderr)
    print(json.dumps(write_instance(reading.instance), separators=(",", ":")))
    print(json.dumps(reading.members))
    return HOLDS


def main() -> int:
    return run_command("readers", _print_instance)


if __name__ == "__main__":
    sys.exit(main())
