import pytest

from tetris_ne.support.words import rounded


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0304, "0.030"),
        (35.84, "35.8"),
        (1_289_629.4, "1,289,629"),
        (3.757e9, "3,757.0 million"),
        (4.2e10, "42.0 billion"),
        (8.35174e14, "8.4e+14"),
    ],
)
def test_a_score_has_no_more_digits_than_matter(value, text):
    assert rounded(value) == text
