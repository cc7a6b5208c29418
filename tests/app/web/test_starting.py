import errno
import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path, PureWindowsPath

import pytest
from served import ROOT


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script")
def test_without_python_the_launcher_says_what_to_do_in_both_languages(tmp_path):
    for tool in ("dirname", "cmp"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    command = [shutil.which("sh"), shutil.copy(ROOT / "start.sh", tmp_path)]
    done = subprocess.run(
        command, env={"PATH": str(tmp_path)}, input="\n", capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 1
    assert "Il faut Python" in done.stdout
    assert "Python 3.11 or later is needed" in done.stdout


# Stands for Python: it makes a .venv with a copy of itself, and notes what it was asked.
PYTHON = """#!/bin/sh
case "$*" in
  *venv*) mkdir -p .venv/bin && rm -f .venv/bin/python && cp "$0" .venv/bin/python ;;
esac
[ "$1" = -c ] || echo "$*"
"""
INSTALL = ["-m pip install -q -e .", "-m paleodem_app app"]


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script")
def test_the_launcher_makes_again_a_venv_whose_python_is_gone(tmp_path, monkeypatch):
    def started():
        return subprocess.check_output(["sh", "start.sh"], text=True, input="").splitlines()

    for name in ("start.sh", "setup.cfg"):
        shutil.copy(ROOT / name, name)
    Path("python3").write_text(PYTHON)
    Path("python3").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    assert started() == ["-m venv --clear .venv", *INSTALL]
    assert started() == INSTALL[1:]
    Path("setup.cfg").write_text("other requirements")
    assert started() == ["-m venv .venv", *INSTALL]
    Path(".venv/bin/python").unlink()
    Path(".venv/bin/python").symlink_to(tmp_path / "uninstalled")
    assert started() == ["-m venv --clear .venv", *INSTALL]


def program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def launched(folder, **environment):
    """What a copy of start.sh in this folder prints."""
    folder.mkdir(exist_ok=True)
    shutil.copy(ROOT / "setup.cfg", folder)
    command = [shutil.which("sh"), shutil.copy(ROOT / "start.sh", folder)]
    done = subprocess.run(
        command, env=os.environ | environment, input="\n", capture_output=True, encoding="utf-8"
    )
    return done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script")
@pytest.mark.parametrize("name", ["python3.11", "python3.14", "python3.27", "python"])
def test_the_launcher_finds_any_recent_python_behind_an_old_one(tmp_path, name):
    system, added = tmp_path / "system", tmp_path / "my programs"
    for old in ("python3", "python3.10"):
        program(system / old, "#!/bin/sh\nexit 1")
    for tool in ("dirname", "cmp", "mkdir", "rm", "cp"):
        (system / tool).symlink_to(shutil.which(tool))
    program(added / name, PYTHON)
    program(added / "python3.99-config", "#!/bin/sh\necho no Python")
    shown = launched(tmp_path / "paleodem", PATH=f"{system}:{added}")
    assert shown.splitlines() == ["-m venv --clear .venv", *INSTALL]


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script")
def test_a_process_in_another_folder_finds_the_code_without_any_pth_file(tmp_path):
    """With -S, Python reads no .pth file, as when macOS has hidden them."""
    folder = tmp_path / "Mes fouilles"
    worker = f"cd / && exec '{sys.executable}' -S -P -c 'import estimation1'"
    program(folder / ".venv/bin/python", f'#!/bin/sh\n[ "$1" = -c ] && exit\n{worker}')
    shutil.copy(ROOT / "setup.cfg", folder / ".venv/installed.cfg")
    (folder / "estimation1.py").write_text("print('imported')")
    assert launched(folder, PYTHONPATH="") == "imported\n"


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script")
def test_a_colon_in_the_folders_name_is_not_blamed_on_the_connection(tmp_path):
    shown = launched(tmp_path / "2024:2025")
    assert ("has a colon" in shown, "Renommez-le" in shown) == (True, True)
    assert "Internet" not in shown


def probe_succeeds(code, argument, folder, longest):
    """Whether Python code runs in a folder of Windows, in which no path may exceed `longest`."""

    def touch(path):
        if len(str(PureWindowsPath(folder, path))) > longest:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory")
        path.write_bytes(b"")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "touch", touch)
        patch.setattr(sys, "argv", ["-c", argument])
        try:
            exec(code, {})
        except OSError:
            return False
    return True


def run_batch(fails, folder="C:\\paleodem", longest=259):
    """The commands that start.bat runs, where those that match `fails` do. As cmd on a share."""
    lines, ran, values = (ROOT / "start.bat").read_text(encoding="utf-8").splitlines(), [], {}
    at = 0
    while at < len(lines) and "exit /b 1" not in ran:
        line, at = re.sub(r"%(\w+)%", lambda name: values[name[1]], lines[at]), at + 1
        if test := re.match(r"if defined (\w+) (.*)", line):
            line = test[2] if values[test[1]] else ""
        parts, sound = re.split(r" (&&|\|\|) ", "" if line[:3] == "rem" else line), True
        for link, command in zip(["&&", *parts[1::2]], parts[::2], strict=True):
            if sound != (link == "&&"):
                break
            if setting := re.fullmatch(r'set "(\w+)=(.*)"', command):
                values[setting[1]] = setting[2]
            elif command.startswith("goto "):
                at = lines.index(f":{command[5:]}")
            else:
                ran.append(" ".join(command.split()))
                sound = not re.match(f"cd |{fails}", command)
                if sound and (probe := re.search(r' -c "(.*touch.*)" (\d+)', command)):
                    sound = probe_succeeds(probe[1], probe[2], folder, longest)
    return ran


@pytest.mark.parametrize(
    ("fails", "modules"),
    [
        ("nothing", ["paleodem_app app %*"]),
        ("fc", ["venv .venv", "pip install -q -e .", "paleodem_app app %*"]),
        (".*import flask", ["venv --clear .venv", "pip install -q -e .", "paleodem_app app %*"]),
        ("pushd", []),
    ],
)
def test_so_does_the_launcher_of_windows_and_never_in_another_folder(fails, modules):
    ran = run_batch(fails)
    assert [command.partition(" -m ")[2] for command in ran if " -m " in command] == modules
    assert any("cannot be entered" in command for command in ran) == (not modules)


@pytest.mark.parametrize(
    ("length", "longest", "installs"), [(128, 259, True), (129, 259, False), (200, 32767, True)]
)
def test_a_path_too_long_for_windows_is_named_before_installing(length, longest, installs):
    """Windows allows 259 characters, unless long paths are turned on."""
    ran = "\n".join(run_batch("fc", "C:\\".ljust(length, "a"), longest))
    assert ("pip install" in ran, "Internet" in ran) == (installs, installs)
    assert ("too long for Windows" in ran, "trop long pour Windows" in ran) == (not installs,) * 2
    assert list(Path().iterdir()) == []


def test_the_room_that_is_asked_of_windows_is_enough_for_every_requirement():
    names = re.findall(
        r"(?m)^    ([\w-]+)>=", (ROOT / "setup.cfg").read_text().split("[options.")[0]
    )
    # pip goes on if it cannot write a .pyc file.
    files = [file for name in names for file in metadata.files(name) if file.suffix != ".pyc"]
    deepest = max(len(f"\\.venv\\Lib\\site-packages\\{file}") for file in files)
    one_too_long = "C:\\".ljust(260 - deepest, "a")
    assert any("too long" in command for command in run_batch("fc", one_too_long))


def test_a_folder_that_cannot_be_written_to_is_not_said_to_be_too_long():
    ran = "\n".join(run_batch("fc|.*touch"))
    assert ("Nothing can be written" in ran, "Rien ne peut être écrit" in ran) == (True, True)
    assert ("too long" in ran, "pip install" in ran) == (False, False)
