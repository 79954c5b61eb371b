"""The command line behind the Makefile. Empty values count as not given."""

import argparse
import errno
import os
import sys

from .launch.lifetime import die_with_parent


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m experiments")
    parser.add_argument("command", choices=["reproduce", "run", "compare", "figures", "instances"])
    for option in ("profile", "launcher", "queue", "method", "instance", "variant"):
        parser.add_argument(f"--{option}")
    for axis in ("eps", "alpha", "tol", "threads", "ranks", "k"):
        parser.add_argument(f"--{axis}")
    parser.add_argument("--timeout", type=float)
    parser.add_argument("--repetitions", type=int, default=3)
    return parser


def _dispatch(given: argparse.Namespace) -> int:
    from forest_closeness import InputError
    from instances.catalogue import lookup

    from .commands import running as commands
    from .launch.launcher import Launcher
    from .store.job import Job

    if given.command == "figures":
        return commands.figures(given.profile)
    if given.command == "instances":
        return commands.fetch(given.profile or "quick")
    launcher = Launcher(given.launcher or "fork", given.queue, given.timeout)
    if given.command == "reproduce":
        return commands.reproduce(given.profile or "quick", launcher, given.threads)
    if given.command == "compare":
        if not given.variant:
            raise InputError("name the variant: make compare VARIANT=name")
        profile = given.profile or commands.last_profile()
        return commands.compare(given.variant, profile, launcher, given.repetitions)
    if not given.method or not given.instance:
        raise InputError("name both: make run METHOD=ust INSTANCE=douban EPS=0.1")
    axes = {axis: vars(given)[axis] for axis in ("eps", "alpha", "tol", "threads", "ranks", "k")}
    return commands.run_one(Job.of(given.method, lookup(given.instance).name, **axes), launcher)


def main() -> int:
    if "MAKELEVEL" in os.environ:
        die_with_parent()
    given = _parser().parse_args([word for word in sys.argv[1:] if not word.endswith("=")])
    from forest_closeness import ForestClosenessError

    try:
        return _dispatch(given)
    except KeyboardInterrupt:
        print("interrupted; the same command continues from here", file=sys.stderr)
        return 130
    except ForestClosenessError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        advice = "the disk is full; free some space, and the same command continues from here: "
        print(f"error: {advice * full}{error}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main())
