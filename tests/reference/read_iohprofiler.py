"""Prints the last evaluation and best value of each run, as iohinspector reads a folder."""

import sys

import iohinspector


def main(folder: str) -> None:
    manager = iohinspector.DataManager()
    manager.add_folder(folder)
    runs = manager.load(monotonic=False, include_meta_data=True)
    for run in runs.partition_by("data_id"):
        if (run["evals"][0], run["best_y"][0]) != (run["evaluations"].max(), run["raw_y"].min()):
            sys.exit(f"the index and the data disagree: {run}")
        print(run["evaluations"].max(), run["raw_y"].min())


if __name__ == "__main__":
    main(sys.argv[1])
