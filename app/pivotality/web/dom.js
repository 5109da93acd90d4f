// Building elements. A string always becomes a text node, so no name is ever read as markup.

export const byId = (id) => document.getElementById(id);

/** An attribute whose value is a function is a listener: `{click: handler}`. */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== null) made.setAttribute(name, value);
  }
  made.append(...children.filter(Boolean));
  return made;
}

export const button = (words, click, attributes = {}) =>
  element("button", { type: "button", click, ...attributes }, words);

export const closeButton = (label, click) => button("×", click, { class: "close", "aria-label": label });

/** A node's name, and its ID where that differs. `bdi` keeps right-to-left text from reordering its neighbours. */
export function nameOf(node) {
  const name = element("bdi", {}, node.label ?? node.id);
  return node.label && node.label !== node.id ? [name, element("small", {}, `ID ${node.id}`)] : [name];
}

/** A message of the service, with what it has between backticks set as code. */
export const withCode = (message) =>
  message.split(/`([\w=.-]+)`/).map((part, place) => (place % 2 ? element("code", {}, part) : part));

/** Show a modal dialog. Resolves to whether it was confirmed. */
export function confirmed(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "ok"), { once: true });
  });
}
