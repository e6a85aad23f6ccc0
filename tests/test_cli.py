import pytest

from ntrlib.cli import main


@pytest.mark.parametrize(
    ("command", "line"),
    [
        ("reproduce ye2019", "unknown paper 'ye2019'; did you mean 'ye2018'?"),
        ("run ye2018 rosenbrock --set eta=1.2", "eta must lie in [0, 1), not 1.2"),
        ("run ye2018 rosenbrock --set etta=0.5", "unknown parameter 'etta'; did you mean 'eta'?"),
        ("run ye2018 rosenbrock -n 3", "rosenbrock needs an even n, not n = 3"),
    ],
)
def test_a_bad_request_gets_one_line(capsys, command, line):
    assert main(command.split()) == 2
    assert capsys.readouterr() == ("", f"ntrlib: {line}\n")


def test_run_applies_the_parameters(capsys):
    assert main("run ye2018 broyden-tridiagonal -n 512 --set success=radius eta=0.2".split()) == 0  # noqa: SIM905
    assert "after 81 steps" in capsys.readouterr().out


@pytest.mark.parametrize(("memory", "remarked"), [(20, False), (21, True)])
def test_run_remarks_on_a_value_that_the_verdicts_do_not_cover(capsys, memory, remarked):
    assert main(["run", "amini2014", "beale", "--set", f"memory={memory}"]) == 0
    assert (f"memory = {memory} is outside its range" in capsys.readouterr().out) == remarked


def test_notebooks_never_overwrites(tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    assert main(["notebooks", str(folder)]) == 0
    edited, deleted, *rest = sorted(folder.rglob("*.ipynb"))
    edited.write_text("mine")
    deleted.unlink()
    capsys.readouterr()
    assert main(["notebooks", str(folder)]) == 0
    output = capsys.readouterr().out
    assert edited.read_text() == "mine" and f"kept {edited}: it differs" in output
    assert f"wrote {deleted}" in output and output.count("up to date") == len(rest) >= 5


def test_notebooks_into_a_file_is_refused(tmp_path, capsys):
    (file := tmp_path / "file").write_text("mine")
    assert main(["notebooks", str(file)]) == 2
    assert file.read_text() == "mine" and capsys.readouterr().err.count("\n") == 1
