"""The settings of Projected-IDENT. They are the same for all data, and none has a unit."""

# From samples to the rows of the regression

FALSE_SIGNAL = 1e-3  # the chance that pure noise shows signal in any mode
EDGE_POWER = 1.8  # a region of modes with signal ends at this many times the noise's power
OVERSAMPLING = 1.5  # nodes per mode with signal, so that products do not alias onto the tests
MOST_NODES = {1: (256, 512), 2: (48, 128, 128)}  # per axis, by the number of space axes
MOST_ROWS = 300  # for one field
MOST_RUNS = 16

# The noise

NOISE_FLOOR = 1e-3  # of a field's standard deviation: no data are trusted further than this
EVIDENT = 4.0  # times what chance would give: from here on, a part of the noise or a jump counts
SHARED_MARGIN = 1.4  # on variances that sensors or frames share, which rest on few numbers
WIDEST_BLUR = 6.0  # in samples; whatever is smoother is taken for signal
SHARP = 5.0  # a shock's jump over two cells, over the change over the next two on either side
