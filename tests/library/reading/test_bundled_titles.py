import re

import pytest

from paleodem.core.language import Language
from paleodem.reading import bundled


@pytest.mark.parametrize(("code", "words"), [("en", "in {} stages"), ("fr", "en {} stades")])
def test_the_title_of_each_table_says_how_many_stages_it_has(code, words):
    """A table is named for its stages and its classes, as in Lisb5x13."""
    titles = {name: Language(code)(entry.title) for name, entry in bundled.references().items()}
    for name, title in titles.items():
        assert words.format(re.search(r"(\d+)x", name)[1]) in title
    assert len(set(titles.values())) == len(titles) > 1
