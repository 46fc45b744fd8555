"""Draws the example of docs/projected-ident.md, and prints its numbers."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from identbench.found import right_side
from identbench.projection.findings import reported
from identbench.projection.search import search
from identbench.trial import Trial

FILE = Path(__file__).parents[1] / "docs" / "projected-example.png"


def main() -> None:
    trial = Trial.draw("burgers", 0.3, seed=200)
    problem, result = trial.problem, search(trial.problem)
    found, attempt = reported(problem, result), result.attempt
    data, selection = attempt.record.chosen, attempt.selection
    assert selection
    best, rungs = selection.best, found.ladder["u"]
    print(f"{problem.shape} samples, {data.values.shape[1:]} nodes, {len(best.residual)} rows")
    print(f"σ = {found.noise['u']:.4f}, truly {0.3 * trial.clean[0].fields['u'].std():.4f}")
    print(found, found.standard_errors, found.verdict)
    for rung in rungs:
        print(f"χ² = {rung.misfit * best.degrees_of_freedom:.0f}, score {rung.score:.0f}:", end=" ")
        print(right_side(rung.equation))

    figure = Figure(figsize=(11, 3.2), layout="constrained")
    field, modes, ladder = figure.subplots(1, 3)
    mesh = field.pcolormesh(problem.space[0], problem.t, problem.fields["u"], cmap="RdBu_r")
    figure.colorbar(mesh, label="u")
    field.set(title="The data", xlabel="x", ylabel="t")

    power = np.ma.masked_equal(data.power[0], 0)
    image = modes.imshow(power, origin="lower", aspect="auto", norm=LogNorm(), cmap="YlOrBr")
    figure.colorbar(image, label="power over the noise's")
    in_time, in_space = selection.rows.index
    modes.plot(in_space, in_time + 1, "k.", markersize=2)
    modes.set(title="Modes with signal; dots are rows", xlabel="mode in x", ylabel="mode in t")

    sizes = [len(rung.equation) for rung in rungs]
    ladder.semilogy(sizes, [rung.misfit for rung in rungs], "o-")
    ladder.axhline(1, color="grey", linestyle=":")
    ladder.set(title="The ladder", xlabel="terms", ylabel="χ² over that of noise", xticks=sizes)
    figure.savefig(FILE, dpi=90)


if __name__ == "__main__":
    main()
