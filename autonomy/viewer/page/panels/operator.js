import { button, html, press, prose, refill, setText } from "../dom.js";

const UNDER_WAY = ["pending", "processing"];

/** A shuttle's missions. The buttons ask; what they show is what the vehicle reports. */
export function operator(app, element) {
  const status = html("span", { id: "mission", role: "status" });
  const cancel = button("Cancel", () => app.act("cancel_mission", { id: app.frame.service.mission.mission_id }));
  const stations = html("div", { id: "stations", class: "row" });
  const paces = [
    button("Slow", () => app.act("set_speed", { fast: false })),
    button("Fast", () => app.act("set_speed", { fast: true })),
  ];
  const modes = [
    button("Manual", () => app.act("set_mode", { manual: true })),
    button("Autonomous", () => app.act("set_mode", { manual: false })),
  ];
  const ignored = html("p", { id: "ignored" });
  const controls = html(
    "fieldset",
    { id: "operator" },
    html("div", { class: "row" }, status, cancel),
    stations,
    html("div", { class: "row" }, paces, html("span"), modes),
  );
  element.append(controls, ignored);

  const stop = ({ id, name }) =>
    button(name, () => app.act("go_to", { station: id }), { title: `Go to station ${id}` });

  app.on("state", () => {
    const service = app.frame?.service;
    controls.hidden = !service;
    if (!service) return;
    const { manager, mission, manual, speeds } = service;
    controls.disabled = !app.scene.can.stop || app.state.phase === "ended";
    setText(status, inWords(manager, mission));
    cancel.disabled = !UNDER_WAY.includes(mission?.state);
    refill(stations, service.stations, () => service.stations.map(stop));
    [speeds.slow, speeds.fast].forEach((speed, i) => {
      press(paces[i], speed === speeds.chosen);
      paces[i].title = `${speed} m/s`;
    });
    modes.forEach((mode, i) => press(mode, manual === (i === 0)));
    refill(ignored, service.ignored, () => prose(service.ignored && `Ignored: ${service.ignored}.`));
  });
}

function inWords(manager, mission) {
  if (!mission) return `${manager}, no mission yet`;
  const { mission_id: id, state, eta } = mission;
  if (!UNDER_WAY.includes(state)) return `${manager}, ${id} ${state}`;
  return eta === null ? `${id} ${state}` : `${id} ${state}, arrives in ${Math.ceil(eta)} s`;
}
