import pytest

from fpopt._support.notices import warn


def test_a_warning_that_no_test_expects_is_an_error():
    with pytest.raises(UserWarning, match="stopped short"):
        warn("solve stopped short")
