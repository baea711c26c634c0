import { button, html, press, pressed, svg, toggle } from "../dom.js";
import { clamp, gestures } from "../gestures.js";
import { statusOf } from "../status.js";
import { Folding } from "./tree_folding.js";
import { Picture } from "./tree_picture.js";

const MARGIN = 20;
const TOOLBAR = 40;
const READABLE = 0.72; // the smallest scale that is chosen unasked
const LARGEST = 1.25;

/** The tree with each node's status. It keeps the active branch in view until it is dragged. */
export function tree(app, element) {
  const picture = new Picture(app);
  const canvas = svg("svg", { class: "canvas" }, picture.element);
  const follow = toggle("Follow", () => keepInView(), { title: "Keep the active branch in view" });
  const search = html("input", {
    type: "search",
    placeholder: "Find a node",
    "aria-label": "Find a node",
    onkeydown: find,
  });
  const draft = html("span", { class: "badge", hidden: true }, "edited, not yet run");
  const tools = html(
    "div",
    { class: "tools" },
    html("h2", {}, "Tree"),
    draft,
    search,
    follow,
    button("Fit", () => fit(0)),
  );
  element.append(canvas, tools);
  press(follow, true);

  let folding = null;
  let asked = null;
  let fitted = false;
  let view = { x: 0, y: 0, scale: 1 };

  function move(to) {
    view = { ...view, ...to };
    picture.element.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
  }

  function fit(smallest) {
    if (!picture.layout) return;
    const { width, height } = picture.layout;
    const room = [element.clientWidth - 2 * MARGIN, element.clientHeight - 2 * MARGIN - TOOLBAR];
    const scale = clamp(Math.min(room[0] / width, room[1] / height), smallest, LARGEST);
    const spare = (space, size) => MARGIN + Math.max((space - size * scale) / 2, 0);
    move({ scale, x: spare(room[0], width), y: TOOLBAR + spare(room[1], height) });
  }

  function bringIntoView(node) {
    const box = picture.nearestBox(node);
    if (!box) return;
    const shift = (at, size, low, high) => Math.max(low - at, Math.min(0, high - at - size));
    const dx = shift(view.x + box.x * view.scale, box.width * view.scale, MARGIN, element.clientWidth - MARGIN);
    const top = view.y + box.y * view.scale;
    const hidden = shift(top, box.height * view.scale, TOOLBAR, element.clientHeight) !== 0;
    move({ x: view.x + dx, y: view.y + (hidden ? element.clientHeight / 2 - top : 0) });
  }

  function keepInView() {
    if (!pressed(follow) || !app.frame || app.draft) return;
    const named = app.frame.why.parts.find((part) => part.node !== null)?.node;
    bringIntoView(named ?? Math.max(app.frame.statuses.lastIndexOf("r"), 0));
  }

  async function update() {
    if (!folding?.nodes.length) return;
    const folded = folding.folded((node) => statusOf(app, node) === "running");
    if (asked?.folding !== folding || asked.key !== String(folded)) {
      const request = (asked = { folding, key: String(folded) });
      const layout = await app.ask("layout", { folded, draft: app.draft !== null });
      if (!layout) asked = null;
      if (asked !== request) return;
      picture.build(layout);
      if (!fitted) fit(READABLE);
      fitted = true;
    }
    picture.paint();
    keepInView();
  }

  async function fold(node) {
    const before = picture.nearestBox(node);
    folding.set(node, !before.hidden);
    press(follow, false);
    await update();
    move({ y: view.y + (before.y - picture.nearestBox(node).y) * view.scale });
  }

  function find(event) {
    const words = search.value.trim().toLowerCase();
    if (event.key !== "Enter" || !words) return;
    const found = app.nodes.flatMap((node, i) =>
      `${node.name} ${node.kind}`.toLowerCase().includes(words) ? [i] : [],
    );
    if (found.length) app.select(found.find((node) => node > (app.selection ?? -1)) ?? found[0]);
    else app.emit("notice", `No node is called “${words}”.`);
    press(follow, !found.length && pressed(follow));
  }

  gestures(canvas, {
    pan(dx, dy) {
      press(follow, false);
      move({ x: view.x + dx, y: view.y + dy });
    },
    zoom(factor, x, y) {
      const scale = clamp(view.scale * factor, 0.02, 3);
      move({ scale, x: x - ((x - view.x) * scale) / view.scale, y: y - ((y - view.y) * scale) / view.scale });
    },
    tap(_x, _y, target) {
      const node = target.closest("[data-node]")?.dataset.node;
      if (target.closest(".fold")) fold(+node);
      else app.select(node === undefined ? null : +node);
    },
  });
  new ResizeObserver(() => {
    fit(READABLE);
    keepInView();
  }).observe(element);

  app.on("scene draft", () => {
    folding = new Folding(app.nodes);
    fitted = false;
    draft.hidden = app.draft === null || app.scene.vehicle === null;
    picture.clear();
    update();
  });
  app.on("state", update);
  app.on("selection", async () => {
    if (app.selection !== null) folding.reveal(app.selection);
    await update();
    if (app.selection !== null) bringIntoView(app.selection);
  });
}
