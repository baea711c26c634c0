"""The page in a real browser. Every test also fails on an error in its console."""

import re

import pytest

from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run
from autonomy.viewer.bench import Bench
from autonomy.viewer.opening import opened

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

PAINTED = (
    """(canvas) => new Set(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data).size > 9"""
)


def box(page, name):
    return page.locator(f'[data-name="{name}"]')


def has(word):
    return re.compile(rf"\b{word}\b")


def test_a_live_run_pauses_at_a_breakpoint_and_why_leads_to_the_line(simulation, visit):
    page = visit(simulation().url)
    expect(box(page, "cruise")).to_have_class(has("running"))
    box(page, "emergency_stop").click()
    page.get_by_label("Break on running").click()
    expect(box(page, "emergency_stop")).to_have_class(has("flagged"))
    page.click("#play")
    expect(page.locator("#news")).to_contain_text("Paused at the breakpoint")
    expect(page.locator(".clock b")).to_have_text("2.00 s")
    expect(box(page, "early")).to_have_class(has("failure"))
    page.locator("#sentence").get_by_text("early").click()
    expect(page.locator(".lines .here")).to_contain_text("name: early")
    page.click("#forward")
    expect(page.locator(".clock b")).to_have_text("2.04 s")


def test_a_value_an_obstacle_and_the_stop_reach_the_simulation(simulation, visit):
    page = visit(simulation().url)
    page.locator('[data-key="pace"] th').click()
    page.keyboard.type("0.3\n")
    expect(page.locator("#news")).to_contain_text("next tick")
    page.get_by_role("button", name="Obstacle").click()
    page.locator("#world .canvas").click(position={"x": 40, "y": 100})
    page.click("#play")
    expect(page.locator('[data-key="pace"]')).to_contain_text("0.3")
    expect(page.locator("#legend")).to_contain_text("obstacles")
    page.locator("#stop").click()
    expect(page.locator("#release")).to_be_visible()


def test_a_recording_scrubs_steps_and_jumps(serve, visit, cleanup, tmp_path):
    with Run(load_scenario("lidar_dropout"), tmp_path) as run:
        for _ in range(150):
            run.step()
    bench = cleanup.enter_context(opened(str(tmp_path / "run.mcap"), "f1tenth", (), ()))
    trace, page = bench.showing.scene.history.trace(), visit(serve(bench).url)
    expect(page.locator("#tick")).to_have_text("tick 0")
    expect(page.locator("#timeline .chip").first).to_have_text("speed ×")
    strips = page.locator("#strips").bounding_box()
    page.mouse.move(strips["x"] + strips["width"] / 2, strips["y"] + 30)
    page.mouse.down()
    page.mouse.move(strips["x"] + strips["width"] - 2, strips["y"] + 30, steps=4)
    page.mouse.up()
    expect(page.locator("#tick")).to_have_text(f"tick {trace.end - 1}")
    page.keyboard.press(",")
    expect(page.locator("#tick")).to_have_text(f"tick {trace.end - 2}")
    page.click("#earlier")
    expect(page.locator("#tick")).to_have_text(f"tick {trace.next_change(trace.end - 2, -1, None)}")
    page.get_by_role("button", name="Side by side").click()
    for canvas in ("#world .canvas", "#first-person", "#strips"):
        page.wait_for_function(PAINTED, arg=page.query_selector(canvas))
    expect(page.locator("#stop")).to_be_hidden()


def test_a_tree_is_edited_checked_run_and_saved_and_its_names_stay_text(command, visit, write):
    file = write("tree.yaml", "root:\n  sequence:\n    - wait: 0.1\n")
    page = visit(command("view", file).url)
    text = page.get_by_label("YAML text")
    expect(text).to_have_value(file.read_text())
    text.fill("root:\n  sequence:\n    - wiat\n")
    expect(page.locator("#problems")).to_contain_text("Did you mean wait?")
    expect(page.locator(".lines .error")).to_have_text("    - wiat")
    text.fill("root:\n  sequence:\n    - wait: {seconds: 0.1, name: <img src=x>}")
    page.get_by_role("button", name="Nodes").click()
    page.locator('[data-kind="succeed"] summary').click()
    page.locator('[data-kind="succeed"] button').click()
    expect(page.locator("#tree .leaf .name")).to_have_text(["<img src=x>", "succeed"])
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#news")).to_have_text("Passed: the tree succeeded.")
    assert page.locator("main img, footer img, #why img").count() == 0
    assert "img" not in file.read_text()
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#notice")).to_have_text("Saved tree.yaml.")
    assert file.read_text().endswith("name: <img src=x>}\n    - succeed")


def test_on_a_phone_the_keys_drive_while_held_and_the_stop_button_stops(ticking, serve, visit):
    (runtime, tick), bench = ticking("wait"), Bench()
    (history,), (inbox,) = bench.watch_vehicle(runtime.tree, runtime.vehicle, teleop=True)
    page = visit(serve(bench).url)
    page.set_viewport_size({"width": 390, "height": 800})

    def tick_until(wanted):
        for _ in range(3000):
            history.observe(done := tick(*inbox()))
            if wanted(done):
                return
            page.wait_for_timeout(20)
        pytest.fail("it never happened")

    expect(page.locator("#keys")).to_be_visible()
    page.keyboard.down("ArrowUp")
    tick_until(lambda done: done.command.speed > 0)
    page.keyboard.up("ArrowUp")
    tick_until(lambda done: done.decision.drive is None)
    page.keyboard.down("w")
    tick_until(lambda done: done.command.speed > 0)
    stop = page.locator("#stop").bounding_box()
    assert stop["width"] > 300 and stop["height"] >= 60
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.click("#stop")
    tick_until(lambda done: done.decision.drive and done.decision.drive.speed > 0 and done.command.speed == 0)
    expect(page.locator("#sentence")).to_contain_text("asked for in the viewer")


def test_a_thousand_nodes_fold_down_to_the_active_branch_which_is_in_view(ticking, serve, visit):
    def part(last):
        return {"reactive_sequence": [*["succeed"] * 8, last]}

    parts = [*[part("succeed")] * 70, part({"wait": {"name": "busy"}}), *[part("fail")] * 28]
    (runtime, tick), bench = ticking({"reactive_sequence": [*parts, part({"fail": {"name": "needle"}})]}), Bench()
    (history,), _ = bench.watch_vehicle(runtime.tree, runtime.vehicle, teleop=False)
    history.observe(tick())
    page = visit(serve(bench).url)
    expect(box(page, "busy")).to_be_in_viewport(ratio=1)
    expect(page.locator(".box")).to_have_count(110)
    assert box(page, "busy").bounding_box()["height"] > 30
    page.get_by_label("Find a node").fill("needle")
    page.keyboard.press("Enter")
    expect(box(page, "needle")).to_be_in_viewport(ratio=1)
    page.locator("#tree").get_by_role("button", name="Follow").click()
    expect(box(page, "busy")).to_be_in_viewport(ratio=1)
    page.locator(".fold.closed").nth(70).click()
    expect(page.locator(".box")).to_have_count(128)
