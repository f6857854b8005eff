"""Whether a log and some readings that use different names are of one turbine."""

import re


def may_be_same(logged: str, read: str, *, named: bool) -> bool:
    """Whether the only turbine of a log can be the only one of some readings.

    `named` says that a column of the readings names it. If not, `read` may be just a file's name.
    """
    (letters, numbers), (read_letters, read_numbers) = _parts(logged), _parts(read)
    if not logged or logged == read:
        return True
    if letters == read_letters and numbers and read_numbers:
        return numbers == read_numbers
    same_number = bool(numbers) and numbers == read_numbers and not (letters and read_letters)
    return not named or same_number or (letters, numbers) == (read_letters, read_numbers)


def _parts(name: str) -> tuple[str, list[int]]:
    return re.sub(r"[\W\d_]", "", name.casefold()), [int(n) for n in re.findall(r"\d{1,30}", name)]
