"""The settings of Projected-IDENT. They are the same for all data, and none has a unit."""

# From samples to the rows of the regression

FALSE_SIGNAL = 1e-3  # the chance that pure noise shows signal in any mode
EDGE_POWER = 1.8  # a region of modes with signal ends at this many times the noise's power
OVERSAMPLING = 1.5  # nodes per mode with signal, so that products do not alias onto the tests
MOST_NODES = {1: (256, 512), 2: (48, 128, 128)}  # per axis, by the number of space axes
REFINEMENT = 2  # scattered samples get a grid this much finer, and a density this much smoother
MOST_ROWS = 300  # for one field
MOST_RUNS = 16
SAME_TERM = 0.99  # the cosine between two terms' rows, above which they may be one term

# The noise

NOISE_FLOOR = 1e-3  # of a field's standard deviation: no data are trusted further than this
EVIDENT = 4.0  # times what chance would give: from here on, a part of the noise or a jump counts
MARGIN = 1.4  # on a variance that rests on few numbers, such as that of the sensors' offsets
PROBES = 256  # lines or patches of the data from which such a variance is measured
MOST_CORRELATED = 0.5  # of the field's variance; more correlated noise is taken for signal
QUIETEST = 4e-3  # of its spectrum's peak: no mode is trusted to be quieter than this
WIDEST_BLUR = 6.0  # in samples; whatever is smoother is taken for signal
LONGEST_LAG = 0.98  # likewise, for the correlation of neighbours in an autoregression
SHARP = 5.0  # a shock's jump over two cells, over the change over the next two on either side
