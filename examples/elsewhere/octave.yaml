name: Octave example
authors: The identbench contributors
citation: Unpublished
code: examples/elsewhere/answer.m
hardware: one core of an AMD EPYC
dictionary: W
handles: []
