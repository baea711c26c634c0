import { colour, surface } from "../canvas.js";
import { beams } from "./scenery.js";

const HALF_ANGLE = 0.9; // of the view, rad
const LOWEST_WALL = 0.6; // m; otherwise a wall is drawn as high as the vehicle is long

/** The view ahead, from the scan's ranges alone: each beam is a strip of wall, taller and stronger when near. */
export function firstPerson(app) {
  function paint(context, width, height) {
    const tall = Math.max(app.scene?.vehicle?.length ?? 0, LOWEST_WALL);
    const focal = width / 2 / Math.tan(HALF_ANGLE);
    const horizon = height * 0.45;
    const column = (angle) => Math.round(width / 2 - focal * Math.tan(angle));
    context.fillStyle = colour("grid");
    context.fillRect(0, horizon, width, height);
    context.fillStyle = colour("scan");
    for (const scan of app.frame?.scans ?? []) {
      for (const [angle, range] of beams(scan)) {
        if (Math.abs(angle) > HALF_ANGLE + scan.angle_step || !Number.isFinite(range)) continue;
        const [left, right] = [column(angle + scan.angle_step / 2), column(angle - scan.angle_step / 2)];
        const wall = (focal * tall) / Math.max(range * Math.cos(angle), 0.01);
        context.globalAlpha = 0.12 + 0.85 * Math.exp(-range / (9 * tall));
        context.fillRect(left, horizon - wall * 0.45, right - left, wall);
      }
    }
    context.globalAlpha = 1;
  }

  return surface(paint, { id: "first-person", title: "The view ahead, from the scan" });
}
