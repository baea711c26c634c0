import { button, html, press, prose, setText, toggle } from "../dom.js";
import { CodeArea } from "./editor_area.js";
import { palette } from "./editor_palette.js";

const CHECK_AFTER_MS = 350;

/** The YAML beside its picture. The file that was opened can be edited, run and saved; the others are only shown. */
export function editor(app, element) {
  const area = new CodeArea(edited);
  const files = html("select", { "aria-label": "File", onchange: () => open(+files.value) });
  const nodes = palette(app, (text) => area.insertLine(text));
  const browse = toggle("Nodes", (down) => nodes.show(down), { title: "The nodes that a tree can use" });
  const run = button("Run", start, { class: "primary", title: "Run this text from the start" });
  const save = button("Save", store, { title: "Ctrl+S" });
  const overwrite = button("Save anyway", () => store(true), { hidden: true });
  const problems = html("div", { id: "problems" });
  const switcher = toggle("YAML", show, { id: "yaml" });
  const restart = button("Restart", start, { hidden: true, title: "Run again from the start" });
  element.append(
    html("div", { class: "tools" }, files, browse, run, save, overwrite),
    area.element,
    nodes.element,
    problems,
  );
  document.getElementById("title").append(switcher, restart);

  let own = null; // the editable file: its text, and its text and stamp as last read or saved
  let shown = null;
  let faults = [];
  let timer;

  const isOwn = () => app.scene.can.edit && shown === 0;
  const isDirty = () => own !== null && own.text !== own.saved;

  async function show(visible, file = shown ?? 0) {
    element.hidden = !press(switcher, visible);
    if (visible) await open(file);
  }

  async function open(file) {
    const editable = app.scene.can.edit && file === 0;
    const source = editable && isDirty() ? own : await app.ask("source", { file });
    if (!source) return;
    if (editable && !isDirty()) own = { ...source, saved: source.text };
    files.value = shown = file;
    area.show(source.text, editable);
    for (const each of [browse, run, save]) each.hidden = !editable;
    nodes.show(press(browse, false));
    report(editable ? faults : null);
    if (editable) await check();
  }

  async function start() {
    const source = isDirty() ? own : await app.ask("source", { file: 0 });
    if (source) app.act("run", { text: source.text });
  }

  function edited(text) {
    own.text = text;
    save.disabled = !isDirty();
    clearTimeout(timer);
    timer = setTimeout(check, CHECK_AFTER_MS);
  }

  async function check() {
    const { text } = own;
    save.disabled = !isDirty();
    const result = await app.ask("check", { text });
    if (!result || text !== own.text) return;
    faults = result.problems;
    if (isOwn()) report(faults);
    if (result.sound) app.showDraft(result.draft);
    run.disabled = !result.sound;
  }

  function report(found) {
    area.mark(found?.filter(({ place }) => place.file === 0) ?? []);
    const row = ({ place, text, warning }) =>
      button([html("b", {}, place.label), " ", ...prose(text)], () => reveal(place), {
        class: warning ? "warning" : "error",
      });
    const verdict = html("p", { class: found ? "sound" : "faint" }, found ? "✓ No problems" : "Read-only");
    problems.replaceChildren(...(found?.length ? found.map(row) : [verdict]));
  }

  async function store(anyway) {
    const { text, stamp } = own;
    const result = await app.ask("save", { text, stamp, anyway: anyway === true });
    if (!result) return;
    overwrite.hidden = result.saved;
    if (result.saved) Object.assign(own, { saved: text, stamp: result.stamp });
    save.disabled = !isDirty();
    app.emit("notice", result.message);
  }

  async function reveal({ file, line }) {
    if (file === null) return;
    if (element.hidden || file !== shown) await show(true, file);
    area.goTo(line);
    element.scrollIntoView({ block: "nearest" });
  }

  app.on("reveal", reveal);
  app.on("selection", () => {
    const place = app.nodes[app.selection]?.place;
    if (place && !element.hidden && place.file === shown) area.goTo(place.line);
  });
  app.on("scene draft", () => {
    files.replaceChildren(
      ...app.tree.files.map((name, i) => html("option", { value: i, selected: i === shown }, name)),
    );
  });
  app.on("scene", () => {
    switcher.hidden = !app.scene.files.length;
    restart.hidden = !(app.scene.can.edit && app.scene.can.debug);
    setText(switcher, app.scene.can.edit ? "Edit" : "YAML");
    if (!element.hidden || (app.scene.vehicle === null && app.scene.files.length)) show(true, 0);
  });
  addEventListener("keydown", (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey) || !own) return;
    event.preventDefault();
    store();
  });
  addEventListener("beforeunload", (event) => isDirty() && event.preventDefault());
}
