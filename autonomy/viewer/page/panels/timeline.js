import { surface } from "../canvas.js";
import { button, html, refill } from "../dom.js";
import { clamp, wheelFactor } from "../gestures.js";
import { LABELS, RANGES, Strips } from "./timeline_strips.js";

const REFRESH_MS = 300;
const FEWEST_TICKS = 20;
const PIXELS_A_BUCKET = 2;

/** Node activity, the guard's events and plots. Drag to scrub; the wheel zooms. */
export function timeline(app, element) {
  const strips = new Strips(app);
  const { element: canvas, redraw } = surface((...size) => strips.paint(...size), { id: "strips" });
  const chips = html("div", { class: "chips" });
  const more = html("select", { "aria-label": "Add a plot", onchange: () => plot(more.value) });
  const whole = button("Whole run", () => show(null), { hidden: true });
  element.append(html("div", { class: "tools" }, html("h2", {}, "Timeline"), chips, more, whole), canvas);

  let series = null; // the server chooses until the user does
  let span = null;
  let asked = { key: "", at: -Infinity, answered: true };

  async function load() {
    const buckets = Math.floor((canvas.clientWidth - LABELS - RANGES) / PIXELS_A_BUCKET);
    if (!app.state?.count || buckets < 1) return;
    const request = {
      span,
      buckets,
      series,
      rows: strips.room(canvas.clientHeight),
      node: app.draft ? null : app.selection,
    };
    const { generation } = app.state;
    const key = JSON.stringify([request, generation]);
    const grown = asked.count !== app.state.count && performance.now() - asked.at > REFRESH_MS;
    if (!asked.answered || (key === asked.key && !grown)) return;
    asked = { key, count: app.state.count, at: performance.now(), answered: false };
    const data = await app.ask("timeline", request);
    asked.answered = true;
    if (!data || generation !== app.state.generation) return;
    asked.count = span ? asked.count : data.end; // a live run's timeline is a few ticks behind
    strips.data = data;
    const shown = data.plots.map((each) => each.name);
    refill(chips, shown, () =>
      data.plots.map(({ name, label }) => button(`${label} ×`, () => plot(name), { class: "chip" })),
    );
    const others = data.available.filter(({ name }) => !shown.includes(name));
    refill(more, others, () =>
      [{ name: "", label: "Add a plot" }, ...others].map(({ name, label }) => html("option", { value: name }, label)),
    );
    redraw();
  }

  function plot(name) {
    const shown = strips.data?.plots.map((each) => each.name) ?? [];
    series = shown.includes(name) ? shown.filter((each) => each !== name) : [...shown, name];
    load();
  }

  function show(next) {
    span = next;
    whole.hidden = span === null;
    load();
  }

  function scrub(event) {
    if (strips.data && event.buttons === 1) app.playhead.seek(strips.tickAt(event.offsetX));
    canvas.title = strips.data ? strips.eventAt(event.offsetX) : "";
  }

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    scrub(event);
  });
  canvas.addEventListener("pointermove", scrub);
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      if (!strips.data) return;
      const { first, count } = app.state;
      const [low, high] = span ?? [first, count];
      const share = clamp((event.offsetX - LABELS) / (canvas.clientWidth - LABELS - RANGES), 0, 1);
      const length = Math.round(Math.max((high - low) / wheelFactor(event), FEWEST_TICKS));
      const start = Math.round(clamp(low + share * (high - low - length), first, count - length));
      show(length < count - first ? [start, start + length] : null);
    },
    { passive: false },
  );

  app.on("scene", () => {
    strips.data = null;
    show(null);
  });
  app.on("frame", () => {
    const { index } = app.frame;
    if (span && (index < span[0] || index >= span[1])) {
      const start = Math.max(index - Math.round((span[1] - span[0]) / 2), app.state.first);
      show([start, start + span[1] - span[0]]);
    }
    redraw();
  });
  app.on("state selection", load);
  app.on("plot", plot);
}
