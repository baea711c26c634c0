import json
import re

from websockets.sync.client import connect


def test_the_viewer_drives_stops_and_releases_the_car_and_the_run_replays(car):
    process = car.drive("wait", "--teleop", "--port", "0", "--out", "out")
    place, token = car.until(lambda: re.search(r"http://(\S+)/\?token=(\S+)", process.output())).groups()
    with connect(f"ws://{place}/socket?token={token}") as page:

        def ask(name, **arguments):
            page.send(json.dumps({"ask": name, **arguments}))
            return json.loads(page.recv(60))

        def holding_the_key(condition):
            car.until(lambda: ask("teleop", forward=1, left=0) and condition())

        def speeds():
            return [message["drive"]["speed"] for message in car.on("drive")[-3:]]

        car.stands()
        holding_the_key(lambda: any(speeds()))
        assert "Only a simulation" in ask("pause")["error"]
        ask("stop")
        holding_the_key(lambda: ask("frame")["result"]["state"]["stopped"] and not any(speeds()))
        ask("release")
        holding_the_key(lambda: any(speeds()))
    car.stands()
    process.terminate()
    assert car.end(process) == 0
    assert car.end(car.autonomy("replay", "out/run.mcap")) == 0
