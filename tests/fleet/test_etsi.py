import base64
import random
import time

import pytest

from autonomy.core.errors import InputError
from autonomy.fleet.etsi import Decoder
from autonomy.fleet.gateway import Gateway, Wiring

TO_ITS_TIME = 5 - 1072915200


@pytest.fixture(scope="module")
def decoder(shared, lacking):
    try:
        import asn1tools  # noqa: F401
    except ImportError:
        lacking("asn1tools is not installed")
    return Decoder(shared / "data/cpm/asn1")


def bits(*fields):
    """(value, width) pairs, packed by the rules of X.691 and without asn1tools."""
    text = "".join(f"{value:0{width}b}" for value, width in fields)
    return int(text + "0" * (-len(text) % 8), 2).to_bytes(-(-len(text) // 8), "big")


def message(container, milliseconds=12_500):
    header = [(2, 8), (14, 8), (77, 32)]
    place = [(487_000_000 + 900_000_000, 31), (23_000_000 + 1_800_000_000, 32), (0, 36), (100_000, 20), (15, 4)]
    containers = [(0, 1), (0, 3), (5 - 1, 4), (len(container), 8), *((byte, 8) for byte in container)]
    return bits(*header, (0, 1), (0, 3), (milliseconds, 42), *place, *containers)


def car_and_pedestrian():
    def start(optional, identity, x, y):
        position = [(0, 1), (x + 131072, 18), (0, 12), (y + 131072, 18), (0, 12)]
        return [(0, 1), (optional, 14), (identity, 16), (-50 + 2048, 12), *position]

    cartesian = [(1, 1), (0, 1), (-300 + 16383, 15), (0, 7), (400 + 16383, 15), (0, 7)]
    sizes, age = [(18 - 1, 8), (0, 5), (80 - 1, 8), (0, 5)], [(1500, 11)]
    car = [*start(0b11000001110010, 1, 1234, -250), *cartesian, *sizes, *age, (0, 3), (0, 3), (5, 4), (89, 7)]
    polar = [(0, 1), (0, 1), (150, 14), (0, 7), (900, 12), (0, 7)]
    pedestrian = [*start(0b11000000000010, 2, 0, 500), *polar, (0, 3), (1, 3), (0, 3), (1, 4), (89, 7)]
    return bits((0, 1), (2, 8), (0, 1), (2, 8), *car, *pedestrian)


def test_a_message_that_was_packed_bit_by_bit_is_understood(decoder):
    report = decoder.decode(message(car_and_pedestrian()))
    car, pedestrian = report.pop("objects")
    assert report == {"unit_id": 77, "timestamp": 12.5, "origin": {"latitude": 48.7, "longitude": 2.3}}
    assert car.pop("radius") == pytest.approx(4.1)
    assert car == {"id": 1, "center": [12.34, -2.5], "velocity": [-3, 4], "class": "car", "measured": -0.05}
    assert (pedestrian["class"], pedestrian["center"], pedestrian["radius"]) == ("pedestrian", [0, 5], 0.4)
    assert pedestrian["velocity"] == pytest.approx([0, 1.5])


@pytest.mark.parametrize(
    ("classes", "kind"),
    [
        ([(("vehicleSubClass", 11), 50)], "tram"),
        ([(("vehicleSubClass", 14), 50)], "special_vehicle"),
        ([(("vruSubClass", ("motorcyclist", 1)), 50)], "moped"),
        ([(("vruSubClass", ("animal", 0)), 50)], "unknown"),
        ([(("vehicleSubClass", 6), 101), (("vruSubClass", ("bicyclistAndLightVruVehicle", 1)), 60)], "cyclist"),
    ],
)
def test_the_likeliest_class_counts_and_what_is_out_of_range_is_left_out(decoder, classes, kind):
    def at(x):
        position = {"xCoordinate": {"value": x, "confidence": 1}, "yCoordinate": {"value": 0, "confidence": 1}}
        classification = [{"objectClass": each, "confidence": confidence} for each, confidence in classes]
        return {"objectId": 1, "measurementDeltaTime": 0, "position": position, "classification": classification}

    objects = {"numberOfPerceivedObjects": 2, "perceivedObjects": [at(131071), at(100)]}
    report = decoder.decode(message(decoder.specification.encode("PerceivedObjectContainer", objects)))
    assert [(each["class"], each["velocity"]) for each in report["objects"]] == [(kind, [0, 0])]


@pytest.mark.parametrize("wrap", [bytes, base64.b64encode])
def test_it_comes_as_a_binary_frame_or_in_base64_and_its_time_gives_its_age(decoder, wrap):
    gateway, stamp = Gateway(Wiring(decoder=decoder)), int(time.time()) - 30
    gateway.receive(wrap(message(car_and_pedestrian(), (stamp + TO_ITS_TIME) * 1000)))
    (heard,) = gateway.take()
    assert len(heard.data["objects"]) == 2 and 30 <= heard.data["age"] <= time.time() - stamp


def test_damaged_messages_never_raise_and_cut_ones_are_refused(decoder):
    gateway, whole, chance = Gateway(Wiring(decoder=decoder)), message(car_and_pedestrian()), random.Random(1)
    for length in range(2, len(whole)):
        gateway.receive(whole[:length])
    assert gateway.take() == []
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[chance.randrange(2, len(whole))] = chance.randrange(256)
        gateway.receive(bytes(damaged))


@pytest.mark.parametrize(
    ("text", "cause"),
    [(None, "no `.asn` file"), ("<html>", "do not compile"), ("A DEFINITIONS ::= BEGIN END", "defines")],
)
def test_a_folder_without_the_modules_is_refused(decoder, write, tmp_path, text, cause):
    if text:
        write("a.asn", text)
    with pytest.raises(InputError, match=cause):
        Decoder(tmp_path)
