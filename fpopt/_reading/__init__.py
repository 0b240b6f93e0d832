"""The reader of users' tables. `pipeline.py` takes a file once through these stages, in order:

cells       text, whatever the kind of file
table       a header, and the rows under it
meanings    which column holds what, checked against the data
lines       which rows are demand, and their quantities
sales       by part and period
values      each part's prices, times and stock

Each stage returns a new value and knows only those before it. `words` serves them all. Where the
evidence is weak or conflicts, a stage raises a `Question`; it does not gain another guess.
"""
