"""However a run ends, it says so in one line, and leaves no process and no temporary file.

Every descendant of a run inherits its standard error. So that pipe closes once all have ended.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode

import joblib
import pytest
from served import ROOT, fetch

from paleodem.core import second_core
from paleodem_app.web import saved_studies
from paleodem_app.web.studies import Study, StudyFile

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses /proc and /dev/full")
two_cores = pytest.mark.skipif(joblib.cpu_count() < 2, reason="it needs a second core")

PALEODEM = "-m paleodem_app"
PATIENCE = 60
GOODBYE = "paleodem has stopped, and its copies of your files are removed."
LONG_RUN = "estimate --site antibes --versus 9,8,7,6,5 --draws 2000000"
LONG_SIMULATION = "simulate --example 1 --replicates 100000 --workers 2"


@pytest.fixture(autouse=True)
def temporary(tmp_path):
    """The system's temporary folder, for the runs of one test."""
    (folder := tmp_path / "temporary").mkdir()
    return folder


@contextmanager
def running(command, largest_file=None, stdout=subprocess.PIPE):
    """Start Python as a terminal does. Beyond `largest_file` bytes, its disk seems full."""

    def prepare():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)
        if largest_file:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    variables = {"TMPDIR": str(Path("temporary").absolute()), "PYTHONDONTWRITEBYTECODE": "1"}
    with subprocess.Popen(
        [sys.executable, *command.split()],
        stdout=stdout,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env={**os.environ, **variables, "PYTHONPATH": str(ROOT)},
        start_new_session=True,
        preexec_fn=prepare,
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.kill()
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def ended(process):
    """Wait for a run and all its descendants. Return its status and its lines of standard error."""
    _, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, errors.splitlines()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def of_process(pid, name):
    with suppress(OSError):
        return Path(f"/proc/{pid}/{name}").read_text()
    return ""


def children(pid):
    with suppress(OSError):
        threads = [path.name for path in Path(f"/proc/{pid}/task").iterdir()]
        return [
            child for id_ in threads for child in of_process(pid, f"task/{id_}/children").split()
        ]
    return []


def has_numpy(pid):
    """True from early in the import of our library, and false for a process that has ended."""
    return "numpy" in of_process(pid, "maps")


def workers(pid):
    return [child for child in children(pid) if has_numpy(child)]


def saved_study(**settings):
    Path("graves.csv").write_text("stage\n" + "I\nII\nIII\nIV\nV\n" * 2000)
    files = (
        StudyFile("graves.csv", "site", Path("graves.csv")),
        StudyFile("Lisb5x13", "reference"),
    )
    study = Study(files=files, settings=settings)
    Path("site.paleodem").write_bytes(saved_studies.packed(study))
    return "study site.paleodem"


@pytest.mark.parametrize("command", [f"{PALEODEM} data", "my_copy1.py", "my_copy2.py"])
def test_ctrl_c_during_the_imports_gives_one_line(command):
    for number in (1, 2):
        shutil.copy(ROOT / f"estimation{number}.py", f"my_copy{number}.py")
    with running(command) as process:
        wait_until(lambda: has_numpy(process.pid))
        os.killpg(process.pid, signal.SIGINT)
        assert ended(process) == (130, ["Interrupted. / Calcul interrompu."])


@pytest.mark.slow
@pytest.mark.parametrize("command", [pytest.param(LONG_RUN, marks=two_cores), LONG_SIMULATION])
@pytest.mark.parametrize(
    ("send", "number", "expected"),
    [
        (os.killpg, signal.SIGINT, (130, ["Calcul interrompu."])),
        (os.killpg, signal.SIGHUP, (129, ["Calcul interrompu."])),
        (os.kill, signal.SIGTERM, (143, ["Calcul interrompu."])),
        (os.kill, signal.SIGKILL, (-9, [])),
    ],
    ids=["ctrl-c", "hangup", "terminate", "kill"],
)
def test_no_worker_outlives_a_signal(temporary, command, send, number, expected):
    with running(f"{PALEODEM} {command} --lang fr") as process:
        wait_until(lambda: workers(process.pid))
        send(process.pid, number)
        assert ended(process) == expected
    assert not list(temporary.iterdir())


@pytest.mark.slow
def test_a_study_removes_its_copies_and_those_of_a_killed_one(temporary):
    def copies():
        return set(temporary.glob("*/*/graves.csv"))

    command = f"{PALEODEM} {saved_study(draws='2000000')}"
    with running(command) as process:
        stale = wait_until(copies)
        process.kill()
    with running(command) as process:
        wait_until(lambda: copies() - stale)
        process.terminate()
        assert ended(process) == (143, ["Interrupted."])
    assert not list(temporary.iterdir())


def test_a_signal_while_the_files_are_written_leaves_the_earlier_ones():
    Path("stopped.py").write_text(
        "import os, signal\n"
        "from paleodem_app.cli import main\n"
        "os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)\n"
        "main('candidates --ages 20,40 --count 10 --out mine.txt'.split())\n"
    )
    Path("mine.txt").write_text("earlier")
    with running("stopped.py") as process:
        assert ended(process) == (143, ["Interrupted."])
    assert {path.name for path in Path().iterdir()} == {"stopped.py", "mine.txt", "temporary"}
    assert Path("mine.txt").read_text() == "earlier"


def test_neither_the_library_nor_a_notebook_gets_a_handler():
    Path("notebook.py").write_text(
        "import signal, sys\n"
        "def hooks():\n"
        "    handlers = map(signal.getsignal, signal.valid_signals())\n"
        "    return [*handlers, sys.excepthook, sys.unraisablehook]\n"
        "before = hooks()\n"
        "import paleodem\n"
        "def run_cell():\n"
        "    exec('import paleodem_app.cli', {'__name__': '__main__'})\n"
        "run_cell()\n"
        "assert hooks() == before\n"
    )
    with running("notebook.py") as process:
        assert ended(process) == (0, [])


@pytest.mark.parametrize("flags", ["--json", "--help"])
def test_a_full_standard_output_is_reported(flags):
    with (
        Path("/dev/full").open("w") as full,
        running(f"{PALEODEM} data {flags}", None, full) as run,
    ):
        status, (line,) = ended(run)
    assert status == 2
    assert "the disk to which it was redirected is full. Free some space" in line


@pytest.mark.slow
def test_a_full_standard_output_costs_no_file():
    command = f"{ROOT / 'estimation1.py'} --ns 500 --classes 1 --lang en"
    with Path("/dev/full").open("w") as full, running(command, stdout=full) as process:
        status, lines = ended(process)
    assert (status, Path("résultats").exists()) == (2, True)
    assert "is full" in lines[-1]


def test_a_write_cut_short_leaves_the_earlier_results():
    Path("mine.txt").write_text("earlier")
    with running(f"{PALEODEM} candidates --ages 20,40 --count 500 --out mine.txt", 1000) as process:
        status, (line,) = ended(process)
    assert status == 2
    assert 'mine.txt" cannot be written: it would be larger than the system allows' in line
    assert {path.name for path in Path().iterdir()} == {"mine.txt", "temporary"}
    assert Path("mine.txt").read_text() == "earlier"


def test_a_study_reports_a_full_temporary_folder(temporary):
    with running(f"{PALEODEM} {saved_study()}", 1000) as process:
        status, (line,) = ended(process)
    assert status == 2
    assert "temporary files is full. Free some space" in line
    assert not list(temporary.iterdir())


@pytest.mark.slow
def test_the_page_reports_a_full_disk_and_goes_on(temporary):
    with running(f"{PALEODEM} app --no-browser", 1_000_000) as process:
        address = process.stdout.readline().strip()
        with pytest.raises(HTTPError) as refusal:
            fetch(f"{address}new/estimate", b"pasted=stage" + b"%0AIII" * 300_000)
        with refusal.value as reply:
            assert "temporary files is full" in reply.read().decode()
        # Its report fits, but not the estimate that is kept for the downloads.
        page = fetch(f"{address}new/estimate", b"example=antibes&run=1")
        while "<progress" in page:
            page = fetch(address + run_address(page))
        assert "temporary files is full" in page
        os.killpg(process.pid, signal.SIGINT)
        status, (_advice, *lines) = ended(process)
    assert (status, lines, list(temporary.iterdir())) == (0, [GOODBYE], [])


def run_address(waiting_page):
    return "run/" + waiting_page.partition("/run/")[2].partition("/")[0].partition('"')[0]


@two_cores
@pytest.mark.slow
@pytest.mark.parametrize("way_out", ["quit", "kill"])
def test_the_page_uses_the_second_core_and_leaves_nothing_running(temporary, way_out):
    def start_long_run():
        """Return the run's address, and the process on the second core."""
        settings = {"reference": "Lisb5x13", "missing": 9, "group": "Période", "draws": 2_000_000}
        page = fetch(f"{address}new/estimate", b"example=inventory.xlsx")
        key = page.partition("/study/")[2][:12]
        page = fetch(f"{address}study/{key}", urlencode({**settings, "run": 1}).encode())
        assert "<progress" in page
        (helper,) = wait_until(lambda: [h for w in workers(process.pid) for h in workers(w)])
        return address + run_address(page), helper

    with running(f"{PALEODEM} app --no-browser") as process:
        address = process.stdout.readline().strip()
        run, helper = start_long_run()
        if way_out == "quit":
            fetch(f"{run}/cancel", b"")
            wait_until(lambda: not has_numpy(helper))
            start_long_run()
            fetch(f"{address}quit", b"")
        else:
            os.killpg(process.pid, signal.SIGKILL)
        status, (_advice, *lines) = ended(process)
    if way_out == "kill":
        assert lines == []
    else:
        assert (status, lines, list(temporary.iterdir())) == (0, [GOODBYE], [])


@two_cores
def test_work_on_the_second_core_can_be_pickled_before_and_after_its_result():
    os.mkfifo("gate")
    blocked = second_core.started(Path("gate").absolute().read_text)
    with Path("gate").open("w") as gate:
        # The second core is taken, so this work is done here rather than waited for.
        queued = second_core.started(os.getpid)
        assert pickle.loads(pickle.dumps(queued))() == queued() == os.getpid()
        gate.write("result")
    assert blocked() == "result"
    Path("gate").unlink()
    assert pickle.loads(pickle.dumps(blocked))() == "result"
