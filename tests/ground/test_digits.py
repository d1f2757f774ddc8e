import pytest

from ground.digits import format_number


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((0.012345,), "0.0123"),
        ((999.7,), "1,000"),
        ((-384_400.4,), "-384,400"),
        ((123.456, 4, "+"), "+123.5"),
        ((2.5e15,), "2.5e+15"),
    ],
)
def test_a_number_keeps_its_digits_and_its_whole_units(arguments, text):
    assert format_number(*arguments) == text
