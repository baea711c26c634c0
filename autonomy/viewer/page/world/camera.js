import { clamp } from "../gestures.js";

/** Which part of the map a pane shows: its centre in metres, and pixels a metre. The map's y points up. */
export class Camera {
  x = 0;
  y = 0;
  scale = 40;
  pane = { left: 0, width: 1, height: 1 };

  apply(context) {
    const { left, width, height } = this.pane;
    context.translate(left + width / 2, height / 2);
    context.scale(this.scale, -this.scale);
    context.translate(-this.x, -this.y);
  }

  toMap(x, y) {
    const { left, width, height } = this.pane;
    return [this.x + (x - left - width / 2) / this.scale, this.y - (y - height / 2) / this.scale];
  }

  pan(dx, dy) {
    this.x -= dx / this.scale;
    this.y += dy / this.scale;
  }

  zoom(factor, x, y) {
    const before = this.toMap(x, y);
    this.scale = clamp(this.scale * factor, 0.05, 2000);
    const after = this.toMap(x, y);
    this.x += before[0] - after[0];
    this.y += before[1] - after[1];
  }

  /** Show all of these boxes, each [left, bottom, right, top]. */
  fit(boxes) {
    const [left, bottom] = [0, 1].map((i) => Math.min(...boxes.map((box) => box[i])));
    const [right, top] = [2, 3].map((i) => Math.max(...boxes.map((box) => box[i])));
    this.x = (left + right) / 2;
    this.y = (bottom + top) / 2;
    this.scale = clamp(
      0.88 * Math.min(this.pane.width / (right - left), this.pane.height / (top - bottom)),
      0.05,
      2000,
    );
  }
}
