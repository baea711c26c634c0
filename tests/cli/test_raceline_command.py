import autonomy.scenarios
import numpy as np
import pytest

from autonomy.formats.waypoints import read_path

MAP = f"{autonomy.scenarios.__path__[0]}/maps/circuit.yaml"


def test_it_writes_the_usual_raceline_file_and_the_centre_line(cli, tmp_path):
    options = ("--vehicle", "f1tenth", "--start", "0,0,3.1", "--speed", 6, "--centre-line", "centre.csv")
    result = cli("raceline", MAP, "--out", "line.csv", *options)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "line.csv").read_text().startswith("# s_m; x_m; y_m; psi_rad; kappa_radpm; vx_mps; ax_mps2\n")
    s, x, y, psi, kappa, speed, acceleration = np.loadtxt(tmp_path / "line.csv", delimiter=";").T
    assert np.diff(x + 1j * y) == pytest.approx(np.diff(s) * np.exp(1j * psi[:-1]), abs=0.01)
    assert np.diff(np.unwrap(psi)) == pytest.approx(np.diff(s) * kappa[:-1], abs=0.01)
    assert np.diff(speed**2) == pytest.approx(2 * np.diff(s) * acceleration[:-1], abs=0.001)
    assert np.cos(psi[0]) < -0.9
    line, centre = read_path(tmp_path / "line.csv"), read_path(tmp_path / "centre.csv")
    assert line.closed
    assert line.speeds.max() == 6
    assert centre.widths.min() > 0.5


def test_a_start_off_the_track_is_bad_input_and_writes_nothing(cli, tmp_path):
    result = cli("raceline", MAP, "--vehicle", "f1tenth", "--start", "500,0,0", "--out", "line.csv")
    assert result.returncode == 2
    assert "circuit.yaml: the start (500, 0) is not on the track" in result.stderr
    assert not (tmp_path / "line.csv").exists()
