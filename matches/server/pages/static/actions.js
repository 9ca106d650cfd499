// The list of a hand's steps, beside the table.

import { cards, chips, element, signed, tone } from "./elements.js";

/** A row for each of the first `count` steps. Each holds one element of the kind `tag`. */
export function actionRows(hand, count, tag = "div") {
  return hand.steps.slice(0, count).map((step, index) => {
    const row = element("li", step.kind, element(tag, "row", ...describe(hand, step, index)));
    if (step.payoffs) row.append(...hand.seats.map((_, position) => outcome(hand, step, position)));
    return row;
  });
}

/** One step for a screen reader. */
export function spoken(hand, index) {
  const step = hand.steps[index];
  if (step.kind === "action") return `${hand.seats[step.seat].name}: ${step.text}`;
  const won = step.payoffs?.map((own, position) => `${hand.seats[position].name} ${signed(own)}`);
  return [step.text, ...(won ?? newCards(hand, index))].join(", ");
}

/** Scroll the list, and never the page, until the row is in view. */
export function reveal(list, row) {
  const bottom = row.offsetTop + row.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, bottom), row.offsetTop);
}

const newCards = (hand, index) =>
  hand.board.slice(hand.steps[index - 1]?.dealt ?? 0, hand.steps[index].dealt);

function describe(hand, step, index) {
  if (step.kind === "action") {
    return [element("bdi", "who", hand.seats[step.seat].name), element("span", "number", step.text)];
  }
  const pot = element("span", "note number", `Pot ${chips(step.pot)}`);
  return [element("b", "", step.text), cards(newCards(hand, index)), pot];
}

function outcome(hand, step, position) {
  const won = step.payoffs[position];
  const holding = step.folded[position] ? "" : step.labels[position];
  return element(
    "div", "row outcome",
    element("bdi", "who", hand.seats[position].name),
    cards(hand.seats[position].cards),
    element("b", `number ${tone(won)}`, signed(won)),
    ...(holding ? [element("span", "note", holding)] : []),
  );
}
