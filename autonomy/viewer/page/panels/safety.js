import { button, typing } from "../dom.js";

/** The stop button, and its opposites. They go by the vehicle's newest tick, whichever tick is shown. */
export function safety(app, element) {
  const arm = button("Arm", () => app.act("arm"), { id: "arm", class: "primary" });
  const release = button("Release", () => app.act("release"), { id: "release", title: "End the stop" });
  const halt = () => app.act("stop");
  // On the way down already: a finger that slips off a button makes no click.
  const stop = button("STOP", halt, { id: "stop", title: "Stop the vehicle (Esc)", onpointerdown: halt });
  element.append(arm, release, stop);
  element.hidden = true;

  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !element.hidden && (app.scene.mode === "vehicle" || !typing(event))) halt();
  });
  app.on("state", () => {
    element.hidden = !app.scene.can.stop || app.state.phase === "ended";
    arm.hidden = !app.state.disarmed;
    release.hidden = !app.state.stopped;
    stop.classList.toggle("latched", app.state.stopped);
  });
}
