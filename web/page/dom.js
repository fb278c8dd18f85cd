// Finds and makes elements. Text always becomes a text node, and never markup.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof (type ?? HTMLElement))) throw new Error(`the page has no ${id}`);
  return /** @type {T} */ (element);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {(Node | string | null | false | undefined)[]} children
 */
export function make(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} className @param {string} text @param {() => void} onClick */
export function button(className, text, onClick) {
  const element = make("button", className, text);
  element.type = "button";
  element.addEventListener("click", onClick);
  return element;
}

/** The body of HTML that the engine has written, and has escaped. @param {string} html */
export function engineHtml(html) {
  return new DOMParser().parseFromString(html, "text/html").body;
}

/**
 * Replaces each match in the text below `root` with the node that `replace` gives, if it gives one.
 * @param {Node} root
 * @param {RegExp} pattern
 * @param {(match: RegExpExecArray) => Node | undefined} replace
 */
export function replaceText(root, pattern, replace) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const nodes = [];
  while (walker.nextNode()) nodes.push(/** @type {Text} */ (walker.currentNode));
  for (const node of nodes) {
    for (const match of [...node.data.matchAll(pattern)].reverse()) {
      const replacement = replace(match);
      if (!replacement) continue;
      node.splitText(match.index + match[0].length);
      node.splitText(match.index).replaceWith(replacement);
    }
  }
}

/** Calls `action` once the typing pauses. @param {() => void} action */
export function afterPause(action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, 250);
  };
}

/** Scrolls to an element, and lets the keyboard go on from there. @param {HTMLElement} element */
export function reveal(element) {
  element.focus({ preventScroll: true });
  element.scrollIntoView({ block: "start" });
}

/** @param {string} name @param {Blob} contents */
export function save(name, contents) {
  const link = make("a");
  link.download = name;
  // Without a type, some browsers add `.txt` to the name.
  link.href = URL.createObjectURL(new Blob([contents], { type: contents.type || "application/octet-stream" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
