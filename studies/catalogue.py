"""Every study that needs no outside data, in an order in which each finds what it reads."""

from studies import accuracy, adjustment, assumptions, forecast, gaps, open_questions, reproduction

STUDIES = {
    study.name: study
    for module in (reproduction, accuracy, gaps, adjustment, open_questions, forecast, assumptions)
    for study in module.STUDIES
}
