"""Every study that needs no outside data, in an order in which each finds what it reads."""

from studies import (
    accuracy,
    adjustment,
    assumptions,
    forecast,
    gaps,
    open_questions,
    options,
    reproduction,
)

_MODULES = (
    reproduction,
    accuracy,
    gaps,
    adjustment,
    open_questions,
    forecast,
    assumptions,
    options,
)
STUDIES = {study.name: study for module in _MODULES for study in module.STUDIES}
