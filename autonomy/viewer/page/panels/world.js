import { colour, surface } from "../canvas.js";
import { button, html, press, pressed, toggle } from "../dom.js";
import { gestures } from "../gestures.js";
import { Camera } from "../world/camera.js";
import { firstPerson } from "../world/first_person.js";
import { drivingKeys } from "../world/keys.js";
import { Legend } from "../world/legend.js";
import { paintLayers } from "../world/marks.js";
import { paintGround, paintRuler, paintScan, paintVehicle } from "../world/scenery.js";
import { paintStationNames } from "../world/stations.js";

/** Painters `(context, camera, app)` of what lies below everything else, in metres on the map. */
const UNDERLAYS = [paintGround];
const SCAN = { label: "scan", kind: "scan", tone: "scan" };
const MOOD_TONES = { driving: "running", held: "held", stopped: "failure", idle: "faint" };
const LENGTHS_IN_VIEW = 22; // of the vehicle, at first

/** The world from above: what is true, what the tree makes of it, or the two side by side. */
export function world(app, element) {
  const { element: canvas, redraw } = surface(paint, { class: "canvas" });
  const legend = new Legend(redraw);
  const ahead = firstPerson(app);
  const keys = drivingKeys(app);
  const cameras = [new Camera(), new Camera()];
  const follow = toggle("Follow", redraw, { title: "Keep the vehicle in the middle" });
  const beside = toggle("Side by side", redraw, { title: "The true world beside the tree's picture of it" });
  const dropping = toggle("Obstacle", (down) => canvas.classList.toggle("aiming", down), {
    title: "Drop an obstacle with a click",
  });
  const driving = toggle("Drive", (down) => (keys.hidden = !down), { title: "Hold the arrow keys or W, A, S, D" });
  const tools = [html("h2", {}, "World"), dropping, driving, beside, follow, button("Fit", fit)];
  element.append(
    html(
      "div",
      { class: "stage" },
      canvas,
      html("div", { class: "tools" }, tools),
      legend.readings,
      ahead.element,
      keys,
    ),
    legend.element,
  );
  let offered = false;

  const layers = () => [...app.layers.world, ...app.layers.frame];
  const inUse = () => cameras.slice(0, pressed(beside) ? 2 : 1);

  function paint(context, width, height) {
    if (!app.frame) return;
    const { truth, estimate } = app.frame;
    const panes = pressed(beside)
      ? [
          { caption: "true", pose: truth, holds: (layer) => layer.true },
          { caption: "estimated", pose: estimate, holds: (layer) => !layer.true },
        ]
      : [{ pose: truth ?? estimate, ghost: truth && estimate, holds: () => true }];
    legend.update([...app.layers.world, ...(app.frame.scans.length ? [SCAN] : []), ...app.layers.frame]);
    panes.forEach((pane, i) => {
      const camera = cameras[i];
      camera.pane = { left: (i * width) / panes.length, width: width / panes.length, height };
      paintPane(context, camera, { ...pane, pose: pane.pose ?? truth ?? [0, 0, 0] });
      paintRuler(context, camera, pane.caption);
      context.fillStyle = colour("border");
      if (i) context.fillRect(camera.pane.left, 0, 1, height);
    });
  }

  function paintPane(context, camera, { pose, ghost, holds }) {
    const pixel = 1 / camera.scale;
    if (pressed(follow)) [camera.x, camera.y] = pose;
    context.save();
    context.beginPath();
    context.rect(camera.pane.left, 0, camera.pane.width, camera.pane.height);
    context.clip();
    camera.apply(context);
    for (const underlay of UNDERLAYS) underlay(context, camera, app);
    const shown = layers().filter((layer) => holds(layer) && legend.shows(layer));
    const paintKinds = (...kinds) => paintLayers(context, shown, kinds, pose, pixel, legend.colourOf);
    paintKinds("picture", "grid");
    if (legend.shows(SCAN)) for (const scan of app.frame.scans) paintScan(context, scan, pose, pixel);
    paintKinds("discs", "line", "segments");
    if (ghost) paintVehicle(context, app.scene.vehicle, ghost, pixel, "ink", true);
    paintVehicle(context, app.scene.vehicle, pose, pixel, MOOD_TONES[app.frame.why.mood]);
    paintKinds("points");
    paintStationNames(context, camera, app);
    context.restore();
  }

  function fit() {
    press(follow, false);
    inUse().forEach((camera, i) => {
      const held = layers().filter((layer) => !pressed(beside) || Boolean(layer.true) === (i === 0));
      const boxes = held.filter((layer) => layer.bounds && legend.shows(layer)).map((layer) => layer.bounds);
      if (boxes.length) camera.fit(boxes);
    });
    redraw();
  }

  gestures(canvas, {
    pan(dx, dy) {
      press(follow, false);
      for (const camera of inUse()) camera.pan(dx, dy);
      redraw();
    },
    zoom(factor, x, y) {
      for (const camera of inUse()) camera.zoom(factor, camera.pane.left + (x % camera.pane.width), y);
      redraw();
    },
    tap(column, row) {
      const [x, y] = cameras[0].toMap(column, row);
      if (pressed(dropping) && column < cameras[0].pane.width) app.act("drop_obstacle", { x, y });
    },
  });

  app.on("scene", () => {
    const { vehicle, can } = app.scene;
    legend.reset();
    offered = false;
    press(follow, true);
    press(beside, false);
    dropping.hidden = !can.debug;
    driving.hidden = !can.teleop;
    keys.hidden = !press(driving, can.teleop && app.scene.mode === "vehicle");
    if (vehicle) for (const camera of cameras) camera.scale = 450 / LENGTHS_IN_VIEW / Math.max(vehicle.length, 0.3);
    redraw();
  });
  app.on("frame", () => {
    beside.hidden = !app.frame.truth;
    ahead.element.hidden = !app.frame.scans.length;
    // A map that the tree builds has its own origin, so it is offered beside the true one and not over it.
    const builds = app.layers.frame.some((layer) => layer.kind === "grid" && layer.frame === "map" && !layer.off);
    if (!offered && builds && app.layers.world.some((layer) => layer.kind === "grid")) offered = press(beside, true);
    redraw();
    ahead.redraw();
  });
}
