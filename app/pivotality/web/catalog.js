// The menu of examples and stored graphs.

import { get } from "./api.js";
import { byId, element } from "./dom.js";
import { count, shortened } from "./wording.js";

const MOST_LISTED = 200;

const valueOf = ({ example, graph }) => String(new URLSearchParams(graph ? { graph } : { example }));

export class Catalog {
  /** `onChoose` gets a URL fragment that names the graph. */
  constructor(onChoose) {
    Object.assign(this, { menu: byId("graphs"), examples: [], stored: { graphs: [], total: 0 } });
    this.menu.addEventListener("change", () => onChoose(this.menu.value));
  }

  async load() {
    [{ examples: this.examples }, this.stored] = await Promise.all([
      get("examples"),
      get(`graphs?limit=${MOST_LISTED}`),
    ]);
  }

  /** `graph` is the opened one, where it could be opened. */
  show(query, graph) {
    const option = (choice, words) => element("option", { value: valueOf(choice) }, shortened(words, 70));
    const { graphs, total } = this.stored;
    const groups = {
      Examples: this.examples.map(({ name, title }) => option({ example: name }, title)),
      [total > graphs.length ? `The newest ${graphs.length} stored graphs` : "Stored graphs"]: graphs.map((each) =>
        option({ graph: each.id }, `${each.name ?? each.id.slice(0, 8)} (${count(each.node_count, "node")})`),
      ),
    };
    const filled = Object.entries(groups).filter(([, options]) => options.length);
    this.menu.replaceChildren(...filled.map(([label, options]) => element("optgroup", { label }, ...options)));
    if (![...this.menu.options].some(({ value }) => value === valueOf(query))) {
      this.menu.prepend(option(query, graph?.name ?? "Choose a graph"));
    }
    this.menu.value = valueOf(query);
    byId("graph-facts").textContent = graph ? this.factsOf(graph) : "";
    document.title = graph ? `${graph.name} · Pivotality` : "Pivotality";
  }

  factsOf({ network, edgeCount, example }) {
    const size = `${count(network.nodeCount, "node")}, ${count(edgeCount, network.directed ? "directed edge" : "undirected edge")}.`;
    return `${size} ${this.examples.find(({ name }) => name === example)?.description ?? ""}`.trim();
  }
}
