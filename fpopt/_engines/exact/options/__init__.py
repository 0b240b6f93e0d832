"""What can be done to the position, one file an option.

Each file has the option's two sides. For the backward sweep, a function lowers V wherever the
option is cheaper, and notes in `targets` the index that each position then moves to. For the
forward sweep, a function adds to the tally what the option costs when it is taken.
"""

STAY = -1  # The target of a position that does not take the option
