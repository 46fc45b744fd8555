"""The search with constant coefficients, under each reading of the noise and the ends in turn."""

from dataclasses import dataclass

import numpy as np

from identbench.deadline import out_of_time
from identbench.projection.record import CompressedRecord, GriddedRun
from identbench.projection.rows import WeakForm
from identbench.projection.selection import ModelSearch
from identbench.projection.settings import (
    AMPLIFIES,
    DOMINANT,
    FEWEST_TESTS,
    GATHERED,
    OVERSTATED,
    POOR,
    SIGNIFICANT,
    SMALL,
    UNDOABLE,
)


@dataclass(frozen=True, eq=False)
class Attempt:
    record: CompressedRecord
    selection: ModelSearch | None  # None if no change in time stands out from the noise

    @property
    def within_noise(self) -> bool:
        return bool(self.selection and self.selection.within_noise)

    @property
    def explains(self) -> bool:
        return bool(self.selection and self.selection.explains)

    @property
    def score(self) -> float:
        return self.selection.score(self.selection.best) if self.selection else np.inf

    @property
    def overstates_noise(self) -> bool:
        """Whether so little is left that signal must have been taken for noise."""
        noises = [noise for run in self.record.runs for noise in run.noises]
        matters = any(noise.variance > noise.floor for noise in noises)
        return matters and (not self.selection or self.selection.misfit < OVERSTATED)

    @property
    def may_fit_its_sensors(self) -> bool:
        """Whether errors that are one number for each sensor could have shaped the model.

        More frames do not test those, and no mode is free of signal to show their size.
        """
        positions = sum(run.values[0, 0].size for run in self.record.runs)
        tests = positions - (len(self.selection.best.design) if self.selection else 0)
        return tests < FEWEST_TESTS and any(self.record.chosen.unresolved[1:])

    @property
    def settled(self) -> bool:
        """Whether nothing hints at an equation of another form."""
        selection = self.selection
        if not selection:
            return True
        if not (selection.explains and any(selection.best.model)):
            return False
        # Room that the model itself makes, by amplifying the noise, does not count.
        amplifies = selection.criterion.null_chi2 > AMPLIFIES * selection.best.explained
        return not selection.patched or (selection.room > POOR and not amplifies)

    def beats(self, other: "Attempt", premium: float = 0.0) -> bool:
        """Whether this explains the data at less cost than the other, or leaves far less."""
        ours, theirs = self.selection, other.selection
        if not (ours and any(ours.best.model)):
            return False
        if not theirs:
            return ours.explains
        if ours.rows.time_order > theirs.rows.time_order and _tests_nothing_new(ours, theirs):
            return False
        if theirs.explains:
            return ours.explains and ours.cost + premium < theirs.cost
        return ours.explains or SIGNIFICANT * ours.unexplained < min(theirs.unexplained, 1) > SMALL


def _tests_nothing_new(second: ModelSearch, first: ModelSearch) -> bool:
    """Whether an equation of second order is one of first order differentiated, or tests less."""
    size = second.rows.dictionary.size
    places = {entry.place for side in second.best.model for entry in side}
    holds_only_rates = all(place >= size or not second.rows.terms[place].degree for place in places)
    return holds_only_rates or second.room > max(first.room, SMALL)


def plain_attempt(record: CompressedRecord) -> Attempt:
    """The best model with constant coefficients, under the reading of the data that suits it."""
    noises = [noise for run in record.runs for noise in run.noises]
    spectra = [n.spectrum for n in noises if n.spectrum and n.spectrum.peak > DOMINANT * n.white]
    blurs = np.array(
        [[correlation.blur for correlation in spectrum.correlations] for spectrum in spectra]
    )
    least, most = UNDOABLE
    readings = [record]
    if np.any(blurs > least) and np.all(blurs < most):
        # Noise that is blurred in time, too, was most likely smoothed along with the fields.
        readings.insert(0 if np.all(blurs > least) else 1, record.read_as(GriddedRun.unsmoothed))
    best = _attempt(readings[0])
    if len(readings) > 1 and not (best.within_noise and best.settled):
        other = _attempt(readings[1])
        best = other if other.within_noise and other.beats(best) else best
    if out_of_time(0.5):
        return best
    overstated = best.overstates_noise
    if not record.has_white_noise and (overstated or not best.settled):
        as_white = _attempt(record.read_as(GriddedRun.with_white_noise))
        best = as_white if as_white.explains and (overstated or as_white.beats(best)) else best
    if best.selection and not best.within_noise and _fails_at_seam(best.selection):
        # Equal values at two walls pass for periodic, but the equation fails across that seam.
        walled = _attempt(best.record.read_as(GriddedRun.with_walls))
        best = walled if walled.explains and walled.beats(best) else best
    return best


def _fails_at_seam(selection: ModelSearch) -> bool:
    """Whether the misfit gathers where the ends of a periodic axis meet."""
    data = selection.rows.data
    misfit = np.sum((selection.best.corrected()[0] - data.values) ** 2 * data.weights, axis=0)
    for place, axis in enumerate(data.axes):
        near = abs(axis.places / len(axis.on_grid) - 0.5) > 0.4
        if axis.periodic and misfit.compress(near, place).mean() > GATHERED * misfit.mean():
            return True
    return False


def _attempt(record: CompressedRecord) -> Attempt:
    dictionary, count = record.problem.dictionary, len(record.fitted)
    runs = [WeakForm(data, dictionary, record.time_order, count) for data in record.fitted]
    lively = [rows for rows in runs if rows.count]
    return Attempt(record, ModelSearch(*lively) if lively else None)
