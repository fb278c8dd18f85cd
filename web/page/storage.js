// Keeps the pasted logs through a reload. The browser forgets them when the tab is closed.

const PREFIX = "cellwire:";

/** @type {Set<string>} The logs for which the browser had no room. */
const unkept = new Set();

addEventListener("beforeunload", (event) => {
  if (unkept.size) event.preventDefault();
});

/** @param {string} name @param {string} text */
export function keep(name, text) {
  unkept.delete(name);
  try {
    sessionStorage.setItem(PREFIX + name, text);
  } catch {
    if (text) unkept.add(name);
  }
}

/** Each name with its text. */
export function kept() {
  try {
    const own = Object.entries(sessionStorage).filter(([key]) => key.startsWith(PREFIX));
    return new Map(own.map(([key, text]) => [key.slice(PREFIX.length), String(text)]));
  } catch {
    // The browser has storage turned off.
    return /** @type {Map<string, string>} */ (new Map());
  }
}
