from datetime import datetime, timezone

import numpy as np
import pytest
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference
from autonomy.formats.origin import origin_from
from autonomy.localization.georeferencing import Unfixed, fit_georeference
from autonomy.platforms.log.gnss import paired_fixes

SITE = Georeference(48.1, -1.6, 0.7)
ANGLES = np.linspace(0, 5, 200)
DRIVE = np.column_stack((150 * np.sin(ANGLES), 80 * np.cos(ANGLES) + 10 * ANGLES))
NOISE = np.random.default_rng(1).normal(0, 1, DRIVE.shape)


def error_of(frame, truth=SITE):
    return np.abs(frame.to_local(truth.to_degrees(DRIVE)) - DRIVE).max()


@pytest.mark.parametrize(
    "truth", [SITE, Georeference(-33.9, 179.9999, -2.5), Georeference(69.6, 17.999, 3.1, 5e5, 7e3)]
)
def test_exact_fixes_give_the_frame_to_a_centimetre(truth):
    drive = DRIVE + np.array((truth.x, truth.y))
    frame = fit_georeference(drive, truth.to_degrees(drive), 5).georeference
    assert frame.to_local(truth.to_degrees(drive)) == pytest.approx(drive, abs=0.01)


def test_outliers_and_a_long_wait_do_not_move_the_fit():
    measured = DRIVE + 0.5 * NOISE
    measured[40:100] += (25, -10)
    degrees = SITE.to_degrees(np.vstack((measured, np.tile(DRIVE[-1] + 8, (1000, 1)))))
    degrees[7] = 0
    fit = fit_georeference(np.vstack((DRIVE, np.tile(DRIVE[-1], (1000, 1)))), degrees, 5)
    assert error_of(fit.georeference) < 0.2
    noise = 0.5 * np.delete(NOISE, [7, *range(40, 100)], axis=0)
    assert fit.outliers == pytest.approx(61, abs=2)
    assert fit.residual == pytest.approx(np.sqrt(2 * np.mean(noise**2)), rel=0.05)


@pytest.mark.parametrize(
    ("local", "measured", "cause"),
    [
        (0 * DRIVE, NOISE, "only 1 distinct"),
        (DRIVE / 40, DRIVE / 40 + NOISE, "heading is only known"),
        (DRIVE, DRIVE * 0.9, "times the distance"),
        (DRIVE, 0 * DRIVE, "times the distance"),
        (DRIVE, DRIVE * (1, -1), "residual|times the distance"),
        (DRIVE, DRIVE + 8 * NOISE, "residual"),
    ],
)
def test_a_fit_that_the_data_does_not_fix_is_refused(local, measured, cause):
    with pytest.raises(Unfixed, match=cause):
        fit_georeference(local, SITE.to_degrees(measured), 5)


def test_the_command_saves_an_origin_from_poses_and_gpx(cli, write, tmp_path):
    write("poses.csv", "t,x,y,yaw\n" + "".join(f"{t},{x},{y - 2},1.5708\n" for t, (x, y) in enumerate(DRIVE)))
    points = (
        f'<wpt lat="{a}" lon="{b}"><time>{datetime.fromtimestamp(1.7e9 + t, timezone.utc).isoformat()}</time></wpt>'
        for t, (a, b) in enumerate(SITE.to_degrees(DRIVE))
    )
    fixes = write("drive.gpx", f"<gpx>{''.join(points)}</gpx>")
    with pytest.raises(InputError, match="--time-offset"):
        paired_fixes(tmp_path / "poses.csv", fixes)
    result = cli("georeference", "poses.csv", "drive.gpx", "--time-offset", -1.7e9, "--antenna", "2,0")
    assert "Residual 0.00 m over 200 fixes" in result.stdout, result.stderr
    assert error_of(origin_from(tmp_path / "georeference.yaml", Place())) < 0.01


def test_a_bags_poses_are_paired_with_its_valid_fixes(tmp_path):
    store = get_typestore(Stores.ROS2_HUMBLE)

    def make(kind, *fields):
        return next(each for name, each in store.types.items() if name.endswith(f"/{kind}"))(*fields)

    with Writer(tmp_path / "bag", version=8) as bag:
        poses = bag.add_connection("/pose", "geometry_msgs/msg/PoseStamped", typestore=store)
        fixes = bag.add_connection("/fix", "sensor_msgs/msg/NavSatFix", typestore=store)
        for t in range(1, 6):
            pose = make("Pose", make("Point", 2.0 * t, 0.0, 0.0), make("Quaternion", 0.0, 0.0, 0.0, 1.0))
            now, later = (make("Header", make("Time", t, nanoseconds), "map") for nanoseconds in (0, 500_000_000))
            fix = make("NavSatFix", later, make("NavSatStatus", -(t == 2), 1), float(t), 8.0, 0.0, np.zeros(9), 0)
            for topic, message in ((poses, make("PoseStamped", now, pose)), (fixes, fix)):
                bag.write(topic, t * 10**9, store.serialize_cdr(message, topic.msgtype))
    points, degrees = paired_fixes(tmp_path / "bag", tmp_path / "bag")
    assert (points[:, 0].tolist(), degrees[:, 0].tolist()) == ([3, 7, 9], [1, 3, 4])
