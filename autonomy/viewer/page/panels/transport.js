import { button, html, setText, svg, typing } from "../dom.js";

const PACES = [0.1, 0.25, 0.5, 1, 2, 5, 0];
const ICONS = {
  earlier: "M3 3h2v10H3zM13 3v10L5.5 8z",
  back: "M10.5 2.5 12 4 8 8l4 4-1.5 1.5L5 8z",
  play: "M4.5 2.5v11L13.5 8z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
  forward: "M5.5 2.5 4 4l4 4-4 4 1.5 1.5L11 8z",
  later: "M11 3h2v10h-2zM3 3v10l7.5-5z",
};

/** Play, pause, step and jump: through what has happened, and in a simulation beyond it. */
export function transport(app, element) {
  const { playhead } = app;
  const controls = [
    ["earlier", "Previous change", "<", () => playhead.jump(-1)],
    ["back", "One tick back", ",", () => playhead.step(-1)],
    ["play", "Play or pause", " ", () => playhead.toggle()],
    ["forward", "One tick forward", ".", () => playhead.step(1)],
    ["later", "Next change", ">", () => playhead.jump(1)],
  ];
  const buttons = controls.map(([id, label, key, action]) => {
    const icon = svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: ICONS[id] }));
    return button(icon, action, { id, "aria-label": label, title: `${label} (${key.trim() || "space"})` });
  });
  const option = (pace) => html("option", { value: pace }, pace ? `${pace}×` : "max");
  const pace = html(
    "select",
    { "aria-label": "Pace", onchange: () => playhead.setPace(+pace.value) },
    PACES.map(option),
  );
  const newest = button("Newest", () => playhead.follow(), { id: "newest", title: "Follow the newest tick" });
  const [time, tick] = [html("b"), html("span", { id: "tick" })];
  element.append(html("div", { class: "group" }, buttons), pace, html("div", { class: "clock" }, time, tick), newest);

  addEventListener("keydown", (event) => {
    const control = controls.find(([, , key]) => key === event.key);
    // Space on a focused button presses that button, which may be the stop.
    if (!control || !app.frame || typing(event) || (event.key === " " && event.target.matches("button"))) return;
    event.preventDefault();
    control[3]();
  });

  app.on("state", () => {
    element.querySelector("#play path").setAttribute("d", playhead.moving ? ICONS.pause : ICONS.play);
    setText(time, app.frame ? `${app.frame.time.toFixed(2)} s` : "");
    setText(tick, app.frame ? `tick ${app.frame.index}` : "");
    const past = playhead.at !== null && app.scene.mode !== "recording";
    document.body.classList.toggle("past", past);
    if (app.scene.can.debug) playhead.pace = app.state.pace;
    if (![...pace.options].some((each) => +each.value === playhead.pace)) pace.append(option(playhead.pace));
    if (document.activeElement !== pace) pace.value = playhead.pace;
  });
}
