const SHOWN_WHOLE = 60; // nodes

/** Which nodes are folded: those the user folded, and in a large tree whatever is off the active branch. */
export class Folding {
  #chosen = new Map();

  constructor(nodes) {
    this.nodes = nodes;
  }

  set(node, folded) {
    this.#chosen.set(node, folded);
  }

  reveal(node) {
    for (let above = this.nodes[node].parent; above !== null; above = this.nodes[above].parent) this.set(above, false);
  }

  folded(isRunning) {
    const folded = [];
    const visit = (node, isTrunk) => {
      const { children } = this.nodes[node];
      if (!children.length) return;
      const idle = this.nodes.length > SHOWN_WHOLE && !isTrunk && !isRunning(node);
      if (this.#chosen.get(node) ?? idle) folded.push(node);
      else for (const child of children) visit(child, isTrunk && children.length === 1);
    };
    visit(0, true);
    return folded;
  }
}
