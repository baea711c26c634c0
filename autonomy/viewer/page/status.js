/** A frame gives each node's status as one letter. */
export const STATUS = { r: "running", s: "success", f: "failure", "-": "idle" };

export const statusOf = (app, node) => (app.draft ? "idle" : STATUS[app.frame?.statuses[node] ?? "-"]);

export const noteOf = (app, node) => (statusOf(app, node) === "idle" ? "" : (app.frame.notes[node] ?? ""));
