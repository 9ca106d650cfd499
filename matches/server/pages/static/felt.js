// The table, drawn at one step of a hand. `replay_data` in replays.py makes the hands.

import { card, chips, element, signed } from "./elements.js";

const CHIP_VALUES = [5000, 1000, 500, 100, 25, 5, 1];
const MOST_PILES = 3;
const MOST_IN_PILE = 6;

export class Felt {
  #frame;
  #layout;
  #parts;

  constructor(frame) {
    this.#frame = frame;
  }

  /** `front` is the position at the near edge. With `onlyFront`, other cards stay face down. */
  draw(hand, index, front, onlyFront = false) {
    const step = hand.steps[index];
    const count = hand.seats.length;
    const { seats, board, pot, felt } = this.#build(count, hand.boardCards);
    const best = step.best?.length ? step.best : null;
    felt.dataset.step = step.kind;
    seats.forEach((parts, place) => {
      const position = (front + place) % count;
      const { name, cards } = hand.seats[position];
      const isShown = cards.length && !(onlyFront && place);
      const won = step.payoffs?.[position];
      parts.seat.classList.toggle("to-act", step.actor === position);
      parts.seat.classList.toggle("folded", step.folded[position]);
      parts.seat.classList.toggle("winner", won > 0);
      parts.name.textContent = parts.name.title = name;
      parts.stack.textContent = step.stacks[position] === null ? "" : chips(step.stacks[position]);
      parts.button.hidden = hand.button !== position;
      setCards(parts.hole, isShown ? cards : Array(hand.holeCards).fill(null), best);
      setChild(parts.said, step.labels[position], label);
      if (won > 0) setChild(parts.bet, signed(won), (text) => wager(won, text));
      else setChild(parts.bet, step.bets[position], wager);
    });
    setCards(board, hand.board.slice(0, step.dealt), best);
    const gathered = step.kind === "result" ? 0 : step.bets.reduce((sum, bet) => sum - bet, step.pot);
    const total = element("span", "amount", "Pot ", element("b", "", chips(step.pot)));
    pot.replaceChildren(...(step.pot ? [piles(gathered), total] : []));
  }

  #build(count, boardCards) {
    if (this.#layout === `${count} ${boardCards}`) return this.#parts;
    this.#layout = `${count} ${boardCards}`;
    const seats = Array.from({ length: count }, (_, place) => makeSeat(place, count));
    const places = Array.from({ length: boardCards }, () => element("span", "place"));
    const [board, pot] = [element("div", "dealt"), element("div", "pot")];
    const middle = element("div", "middle", pot, element("div", "board", ...places, board));
    const felt = element("div", "felt", element("div", "cloth"), middle);
    felt.append(...seats.flatMap((parts) => [parts.bet, parts.seat]));
    felt.classList.add(count === 2 ? "heads-up" : "ring");
    felt.classList.toggle("crowded", count > 6);
    felt.classList.toggle("long-board", boardCards > 5);
    this.#frame.replaceChildren(felt);
    return (this.#parts = { seats, board, pot, felt });
  }
}

/** Seats go clockwise from the near edge, on a curve between an ellipse and a rectangle. */
function makeSeat(place, count) {
  const angle = (2 * Math.PI * place) / count;
  const squared = (value) => (Math.sign(value) * Math.abs(value) ** 0.8).toFixed(3);
  const [x, y] = [squared(-Math.sin(angle)), squared(Math.cos(angle))];
  const [name, stack] = [element("bdi", "player"), element("span", "behind")];
  const [hole, said, bet] = ["hole", "said", "bet"].map((kind) => element("div", kind));
  const button = element("span", "dealer", "D");
  button.title = "The dealer's button";
  const seat = element("div", "seat", hole, element("div", "plate", name, stack, button, said));
  seat.classList.toggle("front", place === 0);
  bet.classList.toggle("level", Math.abs(y) < 0.3);
  for (const own of [seat, bet]) {
    own.style.setProperty("--x", x);
    own.style.setProperty("--y", y);
  }
  return { seat, name, stack, hole, said, bet, button };
}

/** Cards that lie there already stay, so that only new ones are animated. */
function setCards(parent, names, best) {
  while (parent.children.length > names.length) parent.lastChild.remove();
  let added = 0;
  names.forEach((name, index) => {
    const old = parent.children[index];
    if (old?.dataset.card !== (name ?? "")) {
      const made = card(name);
      made.dataset.card = name ?? "";
      made.style.animationDelay = `${70 * added++}ms`;
      if (name?.[0] === "T") made.textContent = "10";
      if (old) old.replaceWith(made);
      else parent.append(made);
    }
    parent.children[index].classList.toggle("unused", Boolean(best && !best.includes(name)));
  });
}

function setChild(parent, value, make) {
  if (parent.dataset.value === String(value)) return;
  parent.dataset.value = value;
  parent.replaceChildren(...(value ? [make(value)] : []));
}

function label(text) {
  const made = element("span", "", text);
  made.dataset.verb = text.split(" ")[0];
  return made;
}

const wager = (amount, text = chips(amount)) =>
  element("span", "wager", piles(amount), element("b", "amount", text));

function piles(amount) {
  const made = element("span", "piles");
  for (const value of CHIP_VALUES) {
    const count = Math.floor(amount / value);
    amount -= count * value;
    if (count && made.children.length < MOST_PILES) {
      const pile = Array.from({ length: Math.min(count, MOST_IN_PILE) }, () => element("i"));
      made.append(element("span", `pile worth-${value}`, ...pile));
    }
  }
  return made;
}
