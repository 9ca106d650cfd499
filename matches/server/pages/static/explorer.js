// The strategy explorer: the mix of the hand that is pointed at, and a sign that a page is coming.

import { byId, element } from "./elements.js";

const SIDE = 13;
const MOVES = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -SIDE, ArrowDown: SIDE };

const cells = [...document.querySelectorAll("#chart button")];
const choices = [...document.querySelectorAll("#choices a")];
const percent = (share) => `${(100 * share).toFixed(1)}%`;
let chosen = null;

function describe(cell) {
  const shares = JSON.parse(cell.dataset.shares);
  const reach = shares ? `${percent(cell.dataset.reach)} of it gets here` : "It never gets here";
  const rows = (shares ?? []).map((share, index) => {
    const label = element("span", "label", choices[index].querySelector(".label").textContent);
    const row = element("div", "", label, element("b", "number", percent(share)));
    row.style.cssText = choices[index].style.cssText;
    row.style.setProperty("--share", percent(share));
    return row;
  });
  byId("cell").replaceChildren(
    element("header", "", element("h2", "", cell.dataset.hand), element("span", "note", reach)),
    element("div", "choices", ...rows),
    ...("untrained" in cell.dataset ? [element("p", "note", "It was never trained here.")] : []),
  );
}

function choose(cell) {
  if (chosen) Object.assign(chosen, { tabIndex: -1, ariaCurrent: null });
  chosen = Object.assign(cell, { tabIndex: 0, ariaCurrent: "true" });
  describe(cell);
}

cells.forEach((cell, index) => {
  cell.addEventListener("click", () => choose(cell));
  cell.addEventListener("focus", () => choose(cell));
  cell.addEventListener("pointerenter", () => describe(cell));
  cell.addEventListener("keydown", (event) => {
    if (event.altKey || event.metaKey || !Object.hasOwn(MOVES, event.key)) return;
    event.preventDefault();
    cells[index + MOVES[event.key]]?.focus();
  });
});
if (cells.length) {
  byId("chart").addEventListener("pointerleave", () => describe(chosen));
  choose(cells.find((cell) => !cell.classList.contains("absent")));
}

byId("bot").addEventListener("change", (event) => event.target.form.requestSubmit());

// A bot that searches may take many seconds over a chart.
const setBusy = (isBusy) => byId("content").setAttribute("aria-busy", isBusy);
addEventListener("submit", () => setBusy(true));
addEventListener("click", ({ target, ctrlKey, metaKey, shiftKey }) => {
  if (target.closest("main a") && !(ctrlKey || metaKey || shiftKey)) setBusy(true);
});
addEventListener("pageshow", () => setBusy(false));
