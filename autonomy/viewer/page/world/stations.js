import { colour } from "../canvas.js";

const ABOVE = 16; // pixels from a station to its name

/** The stations' names, upright and of one size at any zoom. Their places are a mark like any other. */
export function paintStationNames(context, camera, app) {
  for (const { name, x, y } of app.frame.service?.stations ?? []) {
    context.save();
    context.translate(x, y);
    context.scale(1 / camera.scale, -1 / camera.scale);
    Object.assign(context, { font: "600 12px system-ui, sans-serif", textAlign: "center", fillStyle: colour("ink") });
    context.fillText(name, 0, -ABOVE);
    context.restore();
  }
}
