from contextlib import closing

import pytest
import shortcuts

from paleodem_app.web import tasks, views
from paleodem_app.web.workers import Workers


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """Its workers take the shortcuts of the tests. Those of the browser's tests take none."""
    folder = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tasks, "serve", shortcuts.serve_the_page)
        with closing(Workers()) as workers:
            yield views.Site("key", 8000, folder, workers, None, lambda: None)


@pytest.fixture
def client(site):
    return views.application(site).test_client()
