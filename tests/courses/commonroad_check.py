"""Run in .venv-commonroad with the XSD and CommonRoad files: prints what others make of each, as JSON."""

import json
import logging
import sys

from commonroad.common.file_reader import CommonRoadFileReader
from lxml import etree

logging.disable(logging.WARNING)  # it calls every junction of 2020a deprecated
schema = etree.XMLSchema(file=sys.argv[1])
for file in sys.argv[2:]:
    valid = schema.validate(etree.parse(file))
    try:
        scenario, problems = CommonRoadFileReader(file).open()
    except Exception as error:
        print(json.dumps({"valid": valid, "loads": False, "error": repr(error)}))
        continue
    network = scenario.lanelet_network
    (problem,) = problems.planning_problem_dict.values()
    facts = {
        "valid": valid,
        "loads": all(lanelet.polygon.shapely_object.is_valid for lanelet in network.lanelets),
        "error": str(schema.error_log),
        "signs": [sign.traffic_sign_elements[0].traffic_sign_element_id.value for sign in network.traffic_signs],
        "junctions": len(network.intersections),
        "obstacles": len(scenario.static_obstacles),
        "stop_lines": sum(lanelet.stop_line is not None for lanelet in network.lanelets),
        "start": problem.initial_state.position.tolist(),
    }
    print(json.dumps(facts))
