import math

import psutil
import pytest

from autonomy.recording.replay import replay

pytestmark = pytest.mark.ros

POSE, COVARIANT = "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PoseWithCovarianceStamped"
NORTH = {"position": {"x": 1, "y": 2}, "orientation": {"z": math.sqrt(0.5), "w": math.sqrt(0.5)}}


@pytest.mark.parametrize("kind", ["Twist", "TwistStamped"])
def test_a_differential_robot_drives_in_a_namespace_with_remapping_and_its_clock_far_off(ros, kind):
    ros.scan("/robot/lidar", rate=5, skew=-1e6, reliable=False)
    ros.odometry("/robot/odom", rate=10, skew=3600)
    ros.tell("listen", "/robot/base", f"geometry_msgs/msg/{kind}")
    names = ["--ros-args", "-r", "__ns:=/robot", "-r", "scan:=lidar", "-r", "cmd_vel:=base"]
    typed = ["--set", f"vehicle.ros.command.type=geometry_msgs/msg/{kind}"]
    ros.drive("mishap", *typed, *names, vehicle="turtlebot3")

    def twist_is(speed, turn_rate):
        def wanted(message):
            twist = message.get("twist", message)
            return (twist["linear"]["x"], twist["angular"]["z"]) == pytest.approx((speed, turn_rate))

        ros.next("/robot/base", wanted, count=5)

    twist_is(0.055, 0.0275)
    ros.scan("/robot/lidar", rate=5, skew=-2e6)
    twist_is(0.055, 0.0275)
    (ros.folder / "hang").touch()
    twist_is(0, 0)


def test_a_simulated_clock_may_step_backwards_and_holds_the_vehicle_when_it_stands_still(car):
    drive = car.drive("mishap", "--out", "run", "--ros-args", "-p", "use_sim_time:=true")
    car.until(lambda: "/clock does not advance" in drive.output())
    car.stands()
    for seconds in (9000, 100):
        car.tell("run_clock", seconds)
        car.next(
            "drive", lambda m, s=seconds: m["drive"]["speed"] > 0 and s <= m["header"]["stamp"]["sec"] < s + 500, 10
        )
    car.tell("silence", "/clock")
    car.stands()
    drive.terminate()
    assert car.end(drive) == 0
    assert replay(car.folder / "run/run.mcap", plugins=[str(car.folder / "leaves.py")]).identical


def test_poses_are_those_of_base_link_on_the_wire_and_of_the_centre_in_the_tree(car):
    (car.folder / "echo.py").write_text(
        "from autonomy.engine.leaf import Leaf\n"
        "from autonomy.engine.node import RUNNING\n"
        "from autonomy.engine.ports import writes\n"
        "from autonomy.core.marks import Mark\n"
        "import numpy as np\n"
        "class Echo(Leaf):\n"
        "    needs = ('pose',)\n"
        "    pose = writes('pose')\n"
        "    line, guess = Mark('line', np.array([[0.0, 0], [1, 2], [3, 4]])), [0, 0]\n"
        "    def update(self):\n"
        "        self.pose = fix = self.observation.fix.pose\n"
        "        for message in self.received('@initial_pose'):\n"
        "            self.guess = message.data\n"
        "        self.feedback_message = '%.2f %.2f, %.2f %.2f' % (fix.x, fix.y, *self.guess[:2])\n"
        "        self.show('path', self.line)\n"
        "        self.propose.drive(0)\n"
        "        return RUNNING\n"
    )
    car.tell("publish", "fix", COVARIANT, {"pose": {"pose": NORTH}}, 25)
    car.tell("publish", "initialpose", COVARIANT, {"header": {"frame_id": "map"}, "pose": {"pose": NORTH}}, 5)
    car.tell("listen", "autonomy/pose", POSE)
    car.tell("listen", "autonomy/path", "nav_msgs/msg/Path", latched=True)
    sensor = f"vehicle.sensors.fix={{kind: pose, topic: fix, rate: 25, type: {COVARIANT}}}"
    car.drive("echo", "--plugin", "echo.py", "--set", sensor)
    car.next(
        "diagnostics", lambda m: m["status"][0]["values"] == [{"key": "echo", "value": "RUNNING: 1.00 2.17, 1.00 2.17"}]
    )
    estimate = car.next("autonomy/pose")
    assert estimate["header"]["frame_id"] == "map"
    assert estimate["pose"]["position"] == pytest.approx({"x": 1, "y": 2, "z": 0})
    assert estimate["pose"]["orientation"]["z"] == pytest.approx(math.sqrt(0.5))
    path = car.until(lambda: [each for each in car.on("autonomy/path") if each["poses"]])[-1]
    assert [pose["pose"]["position"]["y"] for pose in path["poses"]] == [0, 2, 4]


def test_a_plain_py_trees_behaviour_gets_the_node_in_setup(car):
    (car.folder / "theirs.py").write_text(
        "import py_trees, rclpy.node\n"
        "class HasNode(py_trees.behaviour.Behaviour):\n"
        "    def setup(self, **kwargs):\n"
        "        self.node = kwargs['node']\n"
        "    def update(self):\n"
        "        assert isinstance(self.node, rclpy.node.Node)\n"
        "        return py_trees.common.Status.SUCCESS\n"
    )
    assert car.end(car.drive("has_node", "--plugin", "theirs.py")) == 0


def test_an_earlier_recording_in_the_folder_is_kept(ros, write):
    earlier = write("out/run.mcap", "earlier")
    assert ros.end(ros.drive("fail", "--out", "out")) == 1
    assert earlier.read_bytes().startswith(b"\x89MCAP")
    assert earlier.with_name("run.1.mcap").read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--ros-args", "-r", "nonsense"], "ROS 2 does not start"),
        (["--out", "tree.yaml"], "cannot write to tree.yaml"),
        (["--set", "vehicle.sensors.scan.topic=my scan"], "`my scan` is not a ROS 2 name"),
    ],
)
def test_bad_input_for_ros_is_one_clear_error(ros, arguments, words):
    drive = ros.drive("succeed", *arguments)
    assert ros.end(drive) == 2
    assert words in drive.output()
    assert "Traceback" not in drive.output()


def test_it_drives_without_shared_memory_and_joins_no_multicast_group(car):
    drive = car.drive("mishap")
    car.moves()
    ours = [psutil.Process(drive.pid), *psutil.Process(drive.pid).children()]
    shared = [any("/fastrtps_port" in each.path for each in process.memory_maps()) for process in ours]
    assert shared == [False, False]
    assert any("/fastrtps_port" in each.path for each in psutil.Process(car.probe.pid).memory_maps())
    multicast_port = 7400 + 250 * int(car.variables["ROS_DOMAIN_ID"])
    ports = {each.laddr.port for process in ours for each in process.net_connections("udp")}
    assert ports and multicast_port not in ports
