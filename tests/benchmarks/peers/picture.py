"""The scaling plot: time and memory against cells, with a column for each job."""

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from tests.benchmarks.peers.tables import figures

ROWS = {"seconds": "seconds on one core", "gigabytes": "peak memory in GB"}
OURS, PEERS = ("#0b4f9e", "#2a9fd6"), ("#c8501e", "#7a7a7a")


def draw(record, jobs, file):
    figure = Figure((2.5 * len(jobs), 5.8), layout="constrained")
    grid = figure.subplots(len(ROWS), len(jobs), sharex=True, sharey="row", squeeze=False)
    for column, (name, job) in zip(grid.T, jobs.items(), strict=True):
        for sides, colours, style in (job.ours, OURS, "o-"), (job.peers, PEERS, "s--"):
            for side, colour in zip(sides, colours, strict=False):
                runs = {size: figures(record, name, side, size) for size in job.sizes}
                runs = {record["cells"][size]: run for size, run in runs.items() if run}
                for axes, what in zip(column, ROWS, strict=True):
                    values = [run[what] for run in runs.values()]
                    axes.plot(list(runs), values, style, color=colour, markersize=4, label=side)
        column[0].set_title(job.title)
        column[0].legend(loc="upper left", fontsize="small", frameon=False)
        column[-1].set_xlabel("tetrahedra")
    for row, label in zip(grid, ROWS.values(), strict=True):
        row[0].set(xscale="log", yscale="log", ylabel=label)
        row[0].yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        row[0].yaxis.set_minor_formatter(NullFormatter())
    grid[0, 0].set_ylim(top=5 * grid[0, 0].get_ylim()[1])  # room for the legends
    grid[1, 0].yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    for axes in grid.flat:
        axes.grid(color="0.9")
    figure.savefig(file, dpi=110)
