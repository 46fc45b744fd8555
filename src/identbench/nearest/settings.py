"""Every setting of the nearest solution. None depends on the equation or on the data's units."""

# The objective.
WEIGHT = 100.0  # of the equation's residual against the misfit: a residual of 10% costs the change
FIRST_WEIGHT = 3.0  # a search begins here, where the objective has fewer local minima
FINE_WEIGHT = 0.01  # its share for the part of a residual that is finer than the splines
SMOOTHING = 1e-3  # of the roughness, in the fit without an equation
LEAST_SMOOTHING = 1e-8  # with an equation: it only settles what data and equation leave open

# The sensors.
MOST_SENSORS = 40  # up to here each has an offset and a gain; more are levelled before the fit
# The standard deviations that are expected of a sensor's faults. That of the offsets is measured.
GAIN = 0.03
MISPLACEMENT = 0.03  # as a share of the mean distance between sensors
DRIFT = 0.03  # of its offset over the whole record, as a share of the change
SPIKE = 5  # times the median second difference in time: a lone reading so far off is left out
MISFIT_SAMPLES = 10  # a misfit that is not noise counts as so many independent samples a sensor

# The hidden blocks.
BLOCKS = 6  # consecutive in time
FOLDS = 3  # fits, each of which hides every third block
LEAD = 0.1  # the share of the times, at the start, that is never hidden
MARGIN = 0.15  # the share of the positions at each end, and at least two, that is never hidden

# The splines.
TIME_DEGREE = 4
SPACE_DEGREE = 9  # lower where the functions are few
TOLERANCE = 0.005  # what the splines may miss of the data beyond noise, as a share of the change
NOTICED = 0.1  # the share of the noise's variance that they may miss as well
RESERVE = 1.6  # derivatives need more functions than values do
# Work is counted in unknowns of a narrow band, some 4 µs each. By space dimensions:
USUAL_WORK = {1: 6_000, 2: 150_000}  # so much is spent to leave e times less variance
MOST_WORK = 4  # times the usual
CUT = 2  # half the record is used alone if that leaves 2**CUT times less variance
MOST_SCATTERED = 30_000  # samples; more are thinned evenly

# The search.
BLURS = (1.0, 100.0)  # more SMOOTHING, for further starts: noise spoils derivatives of high order
MOST_STEPS = 20
SETTLED = 1e-4  # it ends when a step promises less than this share of the objective

# The standard errors.
STRETCHES = 16  # of time, taken to have independent noise
