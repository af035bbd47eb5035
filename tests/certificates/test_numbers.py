from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certificates import Malformed
from certificates.files import parse_json
from certificates.numbers import read_column, read_number, write_column


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", Fraction(1, 10)),
        ("1.5e-05", Fraction(3, 200000)),
        ("2E3", 2000),
        ('"3/7"', Fraction(3, 7)),
        ('"-0.25"', Fraction(-1, 4)),
        ("1000000000000000001", 10**18 + 1),
    ],
)
def test_numbers_are_read_exactly(text, value):
    assert read_number(parse_json(text)) == value


@pytest.mark.parametrize(
    "value", ["1_0", "١", " 1", "1 ", "1\n", "+1", "01", "1/0", "1/-2", "1/2/3", "1,2", "", True, 0.5, None]
)
def test_lax_numbers_are_refused_alone_and_in_a_column(value):
    with pytest.raises(Malformed):
        read_number(value)
    with pytest.raises(Malformed) as caught:
        read_column(["1/2", value], "/sizes")
    assert caught.value.at == "/sizes/1"


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.fractions(max_denominator=1000), max_size=8))
def test_a_column_survives_writing(numbers):
    values, unit = read_column([str(number) for number in numbers])
    assert [Fraction(value, unit) for value in values] == numbers
    assert read_column(list(write_column(values, unit))) == (values, unit)
