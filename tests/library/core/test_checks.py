from paleodem.core import checks


def test_a_long_list_is_cut_between_two_items():
    *whole, rest = checks.shown(", ".join(map(str, range(122, 160)))).split(", ")
    assert (whole, rest) == (list(map(str, range(122, 133))), "...")
    assert checks.shown("x" * 99) == "x" * 57 + "..."
