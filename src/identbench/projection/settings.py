"""The settings of Projected-IDENT. docs/projected-ident.md explains them.

None depends on the equation, on the number of sensors, or on the units of the data.
"""

# The cost of a model, in units of χ², which is −2 log likelihood.
TERM_COST = 10.0  # of each term, and of any other choice: second order in time, a further factor
SYMBOL_COST = 1.5  # more for each factor and each derivative in a term
FUNCTION_COST = 20.0  # of a coefficient that is a function of t, x, y or u
MODE_COST = 2.5  # more for each mode of a function of t, x or y
SHAPE_COST = 6.0  # more for each constant inside a function of u
UNPHYSICAL_COST = 44.0  # as much as twice the error: ill posed, or with no sure derivative in space
PLAIN = 4  # the most factors and derivatives in a plain term, such as u*u_xx or u_xxx
CLOSE = 4.0  # a gap in score that leaves odds of less than 7 to 1

# The loss of a regression.
MISFIT_SHARE = 0.25  # the share of the rows over which a systematic misfit varies freely
FINEST_CHI2 = 1e8  # of the empty model; more precise data are scored as if they had this

# The loss of a prediction.
INDEPENDENT_ERRORS = 32  # a misfit is not noise: it counts as so many independent numbers
NOISE_KEPT = 0.3  # the share of the noise that is not subtracted, since its size is uncertain

# Shares of the data's change.
LEAST_TERM = 5e-4  # that a term without derivatives must carry, not to pass for a solver's error
TOLERANCE = 0.01  # that a solver, a grid or a spline may be off by
SMALL = 0.12  # that a truncation error stays under, and that noise may hide in an explained answer
USELESS = 0.7  # a model that leaves more explains nothing

# Small terms.
SHIFT = 0.2  # of any other coefficient: how far a term that did not earn its cost may move it
MINOR_TERM, DWARFS = 3e-2, 30  # below this share of the change, it must gain so many misfits
WIDEST_TRUNCATION = 1 / 3  # of the squared step: the most that a formula of second order adds
PRECISE = 1e5  # the χ² of the change; noisier data cannot show a truncation error

# The verdict.
ALARM = 5.0  # standard deviations of χ² that noise does not reach
SIGNIFICANT = 3.0  # standard deviations that it seldom reaches
FIRM = 100.0  # what a term takes off χ², if it is not just the last of a series of patches
RUNNERS_UP = 4  # that are reported
FEWEST_TESTS = 20  # more rows, or sensors, than coefficients: with fewer, χ² is not trusted
MANY_TERMS = 5  # an equation with more is long

# When another form, or another reading of the data, is tried.
FRAMES_FOR_SECOND_ORDER = 9
POOR = 0.05  # with this much room for a missing term, a weak one hints at nothing
AMPLIFIES = 30.0  # unless the model itself raises the noise's variance so many times
OVERSTATED = 0.3  # a misfit this far below the noise shows that signal was taken for noise
GATHERED = 1.3  # times the mean misfit, at the seam of an axis that only looks periodic
DOMINANT = 10.0  # over the white noise: a filter that passed over the data leaves little of that
UNDOABLE = (0.5, 4.5)  # the widths of such a filter, in samples

# From samples to the rows of the regression.
FALSE_SIGNAL = 1e-3  # the chance that pure noise shows signal in any mode
EDGE_POWER = 1.8  # a region of modes with signal ends at this many times the noise's power
OVERSAMPLING = 1.5  # nodes per mode with signal, so that products do not alias onto the tests
MOST_NODES = {1: (256, 512), 2: (48, 128, 128)}  # per axis, by the number of space axes
REFINEMENT = 2  # scattered samples get a grid this much finer, and a density this much smoother
MOST_ROWS = 300  # for one field
MOST_RUNS = 16
SAME_TERM = 0.99  # the cosine between two terms' rows, above which they may be one term

# The noise.
NOISE_FLOOR = 1e-3  # of a field's standard deviation: no data are trusted further than this
EVIDENT = 4.0  # times what chance would give: from here on, a part of the noise or a jump counts
MARGIN = 1.4  # on a variance that rests on few numbers, such as that of the sensors' offsets
PROBES = 256  # lines or patches of the data from which such a variance is measured
MOST_CORRELATED = 0.5  # of the field's variance; more correlated noise is taken for signal
QUIETEST = 4e-3  # of its spectrum's peak: no mode is trusted to be quieter than this
WIDEST_BLUR = 6.0  # in samples; whatever is smoother is taken for signal
LONGEST_LAG = 0.98  # likewise, for the correlation of neighbours in an autoregression
SHARP = 5.0  # a shock's jump over two cells, over the change over the next two on either side
