"""`relic serve`: the dashboard, from any folder."""

import argparse

HELP = "serve the dashboard to a browser"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5006, help="default: %(default)s")
    parser.add_argument(
        "--address",
        default="localhost",
        help="where to listen; 0.0.0.0 opens the dashboard to the network (default: %(default)s)",
    )
    parser.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name under which visitors reach the server, such as a proxy's; may be repeated",
    )
    parser.add_argument("--show", action="store_true", help="open the dashboard in a browser")


def run(args: argparse.Namespace) -> int:
    if not 0 < args.port < 65536:
        raise ValueError(f"--port must be between 1 and 65535, not {args.port}")
    if not args.address.strip():  # a server takes this for every address
        raise ValueError("--address is empty: give localhost, or 0.0.0.0 for the whole network")
    from dashboard.server import serve

    serve(args.address, args.port, args.allow_origin, args.show)
    return 0
