"""The success rate of some coaches on every built-in drill, as a Markdown table."""

import argparse

import ssl_gym
from sim.config.scenario_file import read_scenario, scenario_names, scenario_path
from ssl_gym.evaluation.display import as_markdown

DRILLS = [name for name in scenario_names() if read_scenario(scenario_path(name)).drill]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("coaches", nargs="*", default=["scripted"], metavar="COACH")
    parser.add_argument("--episodes", type=int, default=1000)
    args = parser.parse_args()
    rows = [["drill", *args.coaches]]
    for drill in DRILLS:
        results = (ssl_gym.evaluate(c, matches=args.episodes, scenario=drill) for c in args.coaches)
        cells = (
            "{:.1%} ({:.1%} to {:.1%})".format(r["score_share"], *r["score_share_ci"])
            for r in results
        )
        rows.append([drill, *cells])
    print(as_markdown(rows))


if __name__ == "__main__":
    main()
