// The page's parts. Each is a function of the app and the element that it fills; a new panel is one more line here.
import { App } from "./app.js";
import { blackboard } from "./panels/blackboard.js";
import { breakpoints } from "./panels/breakpoints.js";
import { editor } from "./panels/editor.js";
import { inspector } from "./panels/inspector.js";
import { notice } from "./panels/notice.js";
import { operator } from "./panels/operator.js";
import { safety } from "./panels/safety.js";
import { tabs } from "./panels/tabs.js";
import { timeline } from "./panels/timeline.js";
import { title } from "./panels/title.js";
import { transport } from "./panels/transport.js";
import { tree } from "./panels/tree.js";
import { why } from "./panels/why.js";
import { world } from "./panels/world.js";

const TABS = [
  { name: "Operator", mount: operator, wanted: (scene) => scene.missions },
  { name: "Blackboard", mount: blackboard, wanted: (scene) => scene.vehicle !== null },
  { name: "Node", mount: inspector, opensOn: "selection" },
  { name: "Breakpoints", mount: breakpoints, wanted: (scene) => scene.can.debug },
];
const PANELS = { title, transport, safety, why, editor, tree, world, timeline, notice, tabs: tabs(TABS) };

const app = new App(new URLSearchParams(location.search).get("token") ?? "");
for (const [id, mount] of Object.entries(PANELS)) mount(app, document.getElementById(id));
app.run();
