import { colour, roundStep } from "../canvas.js";
import { clamp } from "../gestures.js";
import { STATUS } from "../status.js";

export const LABELS = 140; // the width of the column of names
export const RANGES = 54; // and of that of the plots' ranges
const AXIS = 18;
const ROW = 13;
const BRIEF = 8; // buckets; a result that lasts longer is background, and is drawn faintly
const ACTIVITY_SHARE = 0.42;

const short = (value) => String(+value.toPrecision(2));

/** Paints what the server made of the run: a bucket for every few pixels, however long the run is. */
export class Strips {
  data = null;
  #width = 1;

  constructor(app) {
    this.app = app;
  }

  /** How many nodes' rows there is room for. */
  room(height) {
    return Math.max(Math.floor((height * ACTIVITY_SHARE) / ROW) - 1, 1);
  }

  tickAt(x) {
    const { start, end } = this.data;
    return Math.floor(start + clamp((x - LABELS) / this.#width, 0, 1) * (end - start));
  }

  eventAt(x) {
    return this.data.events.find((each) => x > this.#x(each.start) - 4 && x < this.#x(each.end) + 4)?.text ?? "";
  }

  paint(context, width, height) {
    if (!this.data) return;
    const { activity, events, plots } = this.data;
    this.#width = width - LABELS - RANGES;
    context.textBaseline = "middle";
    this.#axis(context, height);
    activity.forEach((row, i) => this.#activity(context, row, i * ROW));
    let top = activity.length * ROW;
    this.#label(context, "guard and events", top + ROW / 2, "faint");
    for (const { start, end, tone } of events) this.#bar(context, this.#x(start), this.#x(end), top, tone);
    top += ROW + 4;
    const each = (height - AXIS - top) / plots.length;
    plots.forEach((plot, i) => this.#plot(context, plot, top + i * each, each, `layer-${i % 6}`));
    if (this.app.frame) this.#playhead(context, height - AXIS);
  }

  #x(tick) {
    const { start, end } = this.data;
    return LABELS + ((tick - start) / (end - start)) * this.#width;
  }

  #label(context, text, y, tone, room = LABELS - 16) {
    while (text.length > 2 && context.measureText(text).width > room) text = `${text.slice(0, -2)}…`;
    context.fillStyle = colour(tone);
    context.fillText(text, 12, y);
  }

  #bar(context, from, to, top, tone) {
    context.fillStyle = colour(tone);
    context.fillRect(from, top + 2, Math.max(to - from, 2), ROW - 4);
  }

  #axis(context, height) {
    const [from, to] = this.data.seconds;
    if (to <= from) return;
    const step = roundStep(((to - from) * 70) / this.#width);
    for (let mark = Math.ceil(from / step); mark * step <= to; mark++) {
      const x = LABELS + ((mark * step - from) / (to - from)) * this.#width;
      context.fillStyle = colour("grid");
      context.fillRect(x, 0, 1, height - AXIS + 3);
      context.fillStyle = colour("faint");
      context.fillText(`${+(mark * step).toFixed(3)} s`, x + 3, height - AXIS / 2);
    }
  }

  #activity(context, { node, statuses }, top) {
    const { nodes } = this.app.scene;
    const { name, parent } = nodes[node];
    const shared = this.data.activity.some((other) => other.node !== node && nodes[other.node].name === name);
    this.#label(
      context,
      shared && parent !== null ? `${name} · ${nodes[parent].name}` : name,
      top + ROW / 2,
      node === this.app.selection ? "ink" : "faint",
    );
    const x = (bucket) => LABELS + (bucket / statuses.length) * this.#width;
    for (const { 0: run, index } of statuses.matchAll(/([rsf])\1*/g)) {
      context.globalAlpha = run[0] !== "r" && run.length > BRIEF ? 0.4 : 1;
      this.#bar(context, x(index), x(index + run.length), top, STATUS[run[0]]);
    }
    context.globalAlpha = 1;
  }

  #plot(context, { name, label, low, high }, top, height, tone) {
    const known = [...low, ...high].filter((value) => value !== null);
    const [least, most] = [Math.min(0, ...known), Math.max(0, ...known)];
    const y = (value) => top + height - 4 - ((value - least) / (most - least || 1)) * (height - 8);
    context.fillStyle = colour("border");
    context.fillRect(LABELS, y(0), this.#width, 1);
    context.beginPath();
    low.forEach((value, i) => {
      if (value === null) return;
      const x = LABELS + ((i + 0.5) / low.length) * this.#width;
      if (i && low[i - 1] !== null) context.lineTo(x, y(value));
      else context.moveTo(x, y(value));
      context.lineTo(x, y(high[i]));
    });
    Object.assign(context, { strokeStyle: colour(tone), lineWidth: 1.4, lineJoin: "round" }).stroke();
    const now = this.app.frame?.values[name] ?? null;
    this.#label(context, label, top + height / 2, tone, LABELS - 58);
    context.textAlign = "right";
    context.fillStyle = colour("ink");
    context.fillText(now === null ? "" : now.toFixed(Math.abs(now) < 100 ? 2 : 0), LABELS - 8, top + height / 2);
    context.textAlign = "left";
    context.fillStyle = colour("faint");
    if (height > 34) context.fillText(short(least), LABELS + this.#width + 8, top + height - 7);
    context.fillText(short(most), LABELS + this.#width + 8, top + 7);
  }

  #playhead(context, height) {
    const x = clamp(this.#x(this.app.frame.index + 0.5), LABELS, LABELS + this.#width);
    context.fillStyle = colour("ink");
    context.fillRect(x - 0.75, 0, 1.5, height);
    context.beginPath();
    context.arc(x, height, 4, 0, 2 * Math.PI);
    context.fill();
  }
}
