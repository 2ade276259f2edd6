import subprocess
import sys

import pytest

from swatchwork.cli.main import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the command in this process, in an empty folder, and return all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        returned, printed = main([str(word) for word in words]), capsys.readouterr()
        assert returned == status, printed.err
        return printed.out + printed.err

    return run


@pytest.fixture
def process(tmp_path):
    """Start the command in a process of its own, after the Python statements `first`."""

    def start(*words, first=""):
        script = f"import sys\nfrom swatchwork.cli.main import main\n{first}\nsys.exit(main(sys.argv[1:]))"
        arguments = [sys.executable, "-c", script, *map(str, words)]
        return subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    return start
