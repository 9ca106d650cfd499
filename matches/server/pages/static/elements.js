// Making elements and writing numbers. Text is only ever added as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export const chips = (amount) => amount.toLocaleString("en-US", { maximumFractionDigits: 2 });
export const signed = (amount) => (amount > 0 ? "+" : amount < 0 ? "−" : "") + chips(Math.abs(amount));
export const tone = (amount) => (amount > 0 ? "gain" : amount < 0 ? "loss" : "");

/** A card such as "As", or the back of one for null. It is the same as the macro `cards` makes. */
export function card(name) {
  const made = name ? element("span", `card suit-${name[1]}`, name[0]) : element("span", "card back");
  made.setAttribute("role", "img");
  made.setAttribute("aria-label", name ?? "hidden card");
  return made;
}

export const cards = (names) => element("span", "cards", ...names.map(card));

/** Call `handlers[key]`, unless the key belongs to the browser or to the element in focus. */
export function onKeys(handlers) {
  document.addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(handlers, key)) return;
    const owners = { Enter: "a, button, summary", " ": "button, summary" }[key];
    if (owners && event.target.closest(owners)) return;
    if (handlers[key](event) !== false) event.preventDefault();
  });
}
