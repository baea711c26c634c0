"""The operator's panel, with no fleet manager."""

import pytest

from autonomy.viewer.opening import opened

NAME = "<b>Hôtel</b> de ville"
SHUTTLE = {
    "vehicle": "ez10",
    "tree": "shuttle",
    "inputs": {
        "path": [[0, 0], [400, 0], [800, 0]],
        "stations": [{"id": 1, "name": "Gare", "x": 3, "y": 0}, {"id": "b", "name": NAME, "x": 790, "y": 0}],
    },
    "world": {"start": [3, 0, 0]},
    "time_limit": 9000,
}


@pytest.mark.browser
def test_an_operator_gives_cancels_and_slows_missions_in_the_page(simulation, visit):
    expect = pytest.importorskip("playwright.sync_api").expect
    page = visit(simulation(SHUTTLE).url)
    mission, panel = page.locator("#mission"), page.locator("#operator")
    expect(mission).to_have_text("idle, no mission yet")
    expect(panel.get_by_text("Cancel")).to_be_disabled()
    page.click("#play")
    panel.get_by_text(NAME).click()
    expect(mission).to_contain_text("processing, arrives in")
    panel.get_by_text("Slow").click()
    expect(panel.get_by_text("Slow")).to_have_attribute("aria-pressed", "true")
    panel.get_by_text("Cancel").click()
    expect(mission).to_contain_text("interrupted")
    panel.get_by_text("Manual").click()
    expect(mission).to_contain_text("disabled")
    panel.get_by_text("Gare").click()
    expect(page.locator("#ignored")).to_contain_text("manual mode")


def test_a_recording_shows_the_mission_as_it_was_at_each_tick(simulation, client, serve, cleanup, tmp_path):
    live = simulation(SHUTTLE, tmp_path)
    page = client(live.url)
    page.step(3).ask("go_to", station="b")
    page.step(14)
    live.finish()

    page = client(serve(cleanup.enter_context(opened(str(tmp_path), "", (), ()))).url)
    late, early = page.look(17).frame["service"], page.look(2).frame["service"]
    assert (late["mission"]["state"], early["mission"]) == ("processing", None)
    assert [station["name"] for station in late["stations"]] == ["Gare", NAME]


def test_orders_need_the_token_and_a_tree_that_runs_missions(simulation, client):
    url = simulation().url
    for address, cause in ((url.partition("token")[0], "token"), (url, "no missions")):
        with pytest.raises((page := client(address)).Refused, match=cause):
            page.ask("go_to", station=1)
