"""The entry point."""

import gc
import sys

_WITHOUT_WORKER = ("verify", "convert", "export", "--help", "-h", "--version")
_UNDECIDED = 3


def main() -> None:
    # A large input is many small objects without cycles, which frequent collection only revisits.
    gc.set_threshold(200_000, 50, 100)
    try:
        # The worker loads NumPy on another core while this process loads Click and reads the input.
        if sys.argv[1:] and sys.argv[1] not in _WITHOUT_WORKER:
            from certsos._run import supervisor

            supervisor.warm_up()
        from certsos._cli.commands import certsos

        certsos(prog_name="certsos")
    except KeyboardInterrupt:
        # Ctrl-C while the code that would report it is still loading.
        print("certsos: interrupted", file=sys.stderr)
        if "--json" in sys.argv:
            print('{"error": "interrupted"}')
        sys.exit(_UNDECIDED)
