import { setText, svg } from "../dom.js";
import { noteOf, statusOf } from "../status.js";

const RADIUS = { leaf: 7, branch: 10, state: 14 };
// Status is never told by colour alone.
const MARKS = {
  running: "M-2-3.5 3.5 0-2 3.5z",
  success: "M-3.2 0-1 2.5 3.2-2.5",
  failure: "M-2.5-2.5 2.5 2.5M2.5-2.5-2.5 2.5",
  idle: "",
};

const clipped = (text, letters) => (text.length > letters ? `${text.slice(0, letters - 1)}…` : text);

function arrowHead(id) {
  const attributes = { id, viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 8, markerHeight: 8, orient: "auto" };
  return svg("marker", { ...attributes, markerUnits: "userSpaceOnUse" }, svg("path", { d: "M0 0L8 4L0 8z" }));
}

/** The SVG of a layout that the server made. A frame touches only the nodes that changed. */
export class Picture {
  element = svg("g");
  layout = null;
  #shapes = new Map();

  constructor(app) {
    this.app = app;
  }

  clear() {
    this.layout = null;
    this.#shapes.clear();
    this.element.replaceChildren();
  }

  build(layout) {
    this.clear();
    this.layout = layout;
    for (const box of layout.boxes) this.#shapes.set(box.node, this.#shape(box));
    const lines = layout.lines.map((line) => {
      const path = svg("path", { d: line.path, class: `line ${line.role}` });
      // A link lights up with the node that it leads to, a transition with the state that it may leave.
      const isTransition = this.app.nodes[line.node].parent !== line.source;
      if (isTransition || line.role === "link")
        this.#shapes.get(isTransition ? line.source : line.node).lines.push(path);
      return path;
    });
    const groups = [...this.#shapes.values()].map((shape) => shape.group);
    this.element.append(
      svg("defs", {}, arrowHead("head"), arrowHead("lit-head")),
      svg("g", {}, lines),
      svg("g", {}, groups),
    );
  }

  /** The node's box, or that of the node it is folded into. */
  nearestBox(node) {
    while (node !== null && !this.#shapes.has(node)) node = this.app.nodes[node].parent;
    return this.#shapes.get(node)?.box;
  }

  paint() {
    const { app } = this;
    const flagged = new Set(app.draft ? [] : app.state.breakpoints.map((each) => each.node));
    for (const [node, shape] of this.#shapes) {
      const [status, note] = [statusOf(app, node), noteOf(app, node)];
      const extras = [
        node === app.selection && "selected",
        flagged.has(node) && "flagged",
        note === "forced" && "forced",
      ];
      const classes = ["box", shape.box.role, status, ...extras.filter(Boolean)].join(" ");
      if (shape.painted === classes + note) continue;
      shape.painted = classes + note;
      shape.group.setAttribute("class", classes);
      shape.mark.setAttribute("d", MARKS[status]);
      for (const line of shape.lines) {
        line.dataset.status = status;
        if (status === "running") line.parentNode.append(line); // over the lines that share its way
      }
      if (shape.box.role === "leaf") this.#subtitle(shape, note);
    }
  }

  #subtitle({ box, texts: [name, detail] }, note) {
    const text = note ? clipped(note.replaceAll("`", ""), box.texts[1].letters) : box.texts[1].text;
    setText(detail, text);
    detail.classList.toggle("note", note !== "");
    name.setAttribute("y", box.texts[1].y - (text ? 15 : 8)); // above the second line, or else in the middle
  }

  #shape(box) {
    const node = this.app.nodes[box.node];
    const texts = box.texts.map(({ role, text, x, y }) => svg("text", { class: role, x, y }, text));
    const mark = svg("path");
    const group = svg(
      "g",
      { transform: `translate(${box.x} ${box.y})`, "data-node": box.node, "data-name": node.name },
      svg(
        "title",
        {},
        [`${node.name} (${node.kind})`, node.detail, this.app.tree.docs[node.kind]].filter(Boolean).join("\n"),
      ),
      svg("rect", { class: "back", width: box.width, height: box.height, rx: RADIUS[box.role] }),
      texts,
      svg("g", { class: "mark", transform: `translate(${box.width - 5} 4)` }, svg("circle", { r: 7.5 }), mark),
      svg("circle", { class: "flag", cx: 2, cy: 3, r: 5.5 }),
      node.children.length > 0 && this.#handle(box),
    );
    return { box, group, texts, mark, lines: [] };
  }

  #handle(box) {
    const label = box.hidden ? `+${box.hidden}` : "−";
    const width = 8 + 7 * label.length;
    return svg(
      "g",
      { class: box.hidden ? "fold closed" : "fold", transform: `translate(${box.width - 5} 21)` },
      svg("rect", { y: -7.5, width, height: 15, rx: 7.5 }),
      svg("text", { x: width / 2, y: 3.5 }, label),
    );
  }
}
