// What is drawn around the marks: the ground's grid, the vehicle, and the light of its scans.
import { colour, roundStep } from "../canvas.js";
import { floats } from "./layers.js";
import { enter } from "./marks.js";

const SMALLEST_VEHICLE = 14; // pixels long

const gridStep = (camera) => roundStep(45 / camera.scale);

export function paintGround(context, camera) {
  const { left, width, height } = camera.pane;
  const [[west, north], [east, south]] = [camera.toMap(left, 0), camera.toMap(left + width, height)];
  const [step, pixel] = [gridStep(camera), 1 / camera.scale];
  context.fillStyle = colour("grid");
  for (let x = Math.ceil(west / step) * step; x < east; x += step) context.fillRect(x, south, pixel, north - south);
  for (let y = Math.ceil(south / step) * step; y < north; y += step) context.fillRect(west, y, east - west, pixel);
}

/** In pixels, unlike the others. */
export function paintRuler(context, camera, caption) {
  const { left, height } = camera.pane;
  const step = gridStep(camera);
  context.fillStyle = colour("faint");
  context.fillRect(left + 12, height - 12, step * camera.scale, 2);
  context.fillText(`${+step.toPrecision(1)} m${caption ? ` · ${caption}` : ""}`, left + 12, height - 18);
}

/** Each beam as [angle, range], within [-π, π]. A range is NaN where nothing is known, and Infinity where all is free. */
export function beams(scan) {
  scan.beams ??= Array.from(floats(scan.ranges), (range, i) => {
    const angle = scan.angle_min + i * scan.angle_step;
    return [Math.atan2(Math.sin(angle), Math.cos(angle)), range === -Infinity ? scan.range_min : range];
  });
  return scan.beams;
}

export function paintScan(context, scan, pose, pixel) {
  const [seen, hits] = [new Path2D(), new Path2D()];
  seen.moveTo(0, 0);
  for (const [angle, range] of beams(scan)) {
    const reach = Math.min(range, scan.range_max) || 0;
    const [x, y] = [reach * Math.cos(angle), reach * Math.sin(angle)];
    seen.lineTo(x, y);
    if (Number.isFinite(range)) hits.rect(x - 1.2 * pixel, y - 1.2 * pixel, 2.4 * pixel, 2.4 * pixel);
  }
  context.save();
  enter(context, pose);
  context.translate(...scan.origin);
  context.fillStyle = colour("scan");
  context.fill(hits);
  context.globalAlpha = 0.09;
  context.fill(seen);
  context.restore();
}

/** The footprint, with a chevron to the front. A ghost is only its outline. */
export function paintVehicle(context, { length, width }, pose, pixel, tone, ghost = false) {
  const size = Math.max(1, (SMALLEST_VEHICLE * pixel) / length);
  const [x, y] = [(size * length) / 2, (size * width) / 2];
  context.save();
  enter(context, pose);
  Object.assign(context, {
    fillStyle: colour(tone),
    strokeStyle: colour(tone),
    lineWidth: 1.3 * pixel,
    lineJoin: "round",
  });
  context.beginPath();
  context.roundRect(-x, -y, 2 * x, 2 * y, [y * 0.2, y * 0.55, y * 0.55, y * 0.2]);
  if (ghost) context.stroke();
  else context.fill();
  context.beginPath();
  for (const point of [
    [0, y * 0.55],
    [x * 0.5, 0],
    [0, -y * 0.55],
  ])
    context.lineTo(...point);
  if (!ghost) Object.assign(context, { strokeStyle: "#fff", lineWidth: 2 * pixel }).stroke();
  context.restore();
}
