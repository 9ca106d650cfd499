// The replayer: stepping through a finished hand.

import { actionRows, reveal, spoken } from "./actions.js";
import { byId, onKeys } from "./elements.js";
import { Felt } from "./felt.js";

const STEP_MILLISECONDS = 1000;

const hand = JSON.parse(byId("felt").dataset.hand);
const last = hand.steps.length - 1;
const front = Number(byId("felt").dataset.seat);
const felt = new Felt(byId("felt"));
const rows = actionRows(hand, hand.steps.length, "button");
let current = 0;
let timer = null;

function show(index) {
  current = Math.min(Math.max(index, 0), last);
  felt.draw(hand, current, front);
  rows.forEach((row, own) => {
    row.classList.toggle("later", own > current);
    row.firstChild.setAttribute("aria-current", own === current ? "step" : "false");
  });
  reveal(byId("actions"), rows[current]);
  byId("step").value = current;
  byId("spoken").textContent = spoken(hand, current);
  for (const id of ["first", "back"]) byId(id).setAttribute("aria-disabled", current === 0);
  for (const id of ["forward", "last"]) byId(id).setAttribute("aria-disabled", current === last);
  if (current === last) setPlaying(false);
}

function setPlaying(isPlaying) {
  clearInterval(timer);
  timer = isPlaying ? setInterval(() => show(current + 1), STEP_MILLISECONDS) : null;
  byId("play").firstChild.textContent = isPlaying ? "Pause" : "Play";
}

function jump(index) {
  setPlaying(false);
  show(index);
}

function nearestRound(direction) {
  let index = current + direction;
  while (hand.steps[index]?.kind === "action") index += direction;
  return index;
}

const controls = {
  first: () => jump(0),
  back: () => jump(current - 1),
  forward: () => jump(current + 1),
  last: () => jump(last),
  play() {
    setPlaying(!timer);
    if (timer) show(current === last ? 0 : current + 1);
  },
};

for (const [id, control] of Object.entries(controls)) byId(id).addEventListener("click", control);
rows.forEach((row, index) => row.addEventListener("click", () => jump(index)));
byId("step").addEventListener("input", (event) => jump(event.target.valueAsNumber));
onKeys({
  Home: controls.first,
  End: controls.last,
  ArrowLeft: (event) => jump(event.shiftKey ? nearestRound(-1) : current - 1),
  ArrowRight: (event) => jump(event.shiftKey ? nearestRound(1) : current + 1),
  " ": controls.play,
  p: () => byId("previous")?.click(),
  n: () => byId("next")?.click(),
});
byId("actions").append(...rows);
show(0);
