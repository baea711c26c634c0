import { html, setText } from "../dom.js";

const LINK_CHECK_MS = 500;

/** What is open, and whether what is shown is still current. */
export function title(app, element) {
  const name = html("span", { class: "name" });
  const badge = html("span", { class: "badge", id: "phase" }, "connecting");
  element.append(
    html("img", { src: "icon.svg", alt: "", width: 22, height: 22 }),
    html("b", {}, "autonomy"),
    name,
    badge,
  );

  function show() {
    if (!app.scene) return;
    const online = app.reads.open && app.actions.sound;
    const { mode, can } = app.scene;
    const phase = mode === "simulation" || app.state.phase === "preparing" ? app.state.phase : "";
    setText(name, app.scene.title);
    setText(
      badge,
      online ? [mode, phase, can.act ? "" : "watching only"].filter(Boolean).join(" · ") : "no connection",
    );
    badge.dataset.phase = online ? app.state.phase : "offline";
    document.body.dataset.mode = mode;
    document.body.classList.toggle("offline", !online);
    document.body.classList.toggle("no-run", app.scene.vehicle === null);
  }

  app.on("state link", show);
  app.on("scene", () => (document.title = `${app.scene.title} · autonomy`));
  setInterval(show, LINK_CHECK_MS);
}
