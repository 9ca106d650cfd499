// The links to a session's finished hands. The browser keeps them, so that they outlive a reload.

import { byId, cards, element, signed, tone } from "./elements.js";

const KEY = "finished-hands";
const MOST = 50;

let kept = { session: null, hands: [] };

export const replayUrl = (id, position) => `/hands/${id}?seat=${position}`;

export function showFinishedHands({ session, hands, hand, position, result }) {
  try {
    kept = JSON.parse(localStorage.getItem(KEY)) ?? kept;
  } catch {} // Without storage, the list lasts as long as the page.
  if (kept.session !== session) kept = { session, hands: [] };
  if (result && !kept.hands.some((own) => own.id === result.id)) {
    const latest = { ...result, number: hands, position, hole: hand.seats[position].cards };
    kept.hands = [latest, ...kept.hands].slice(0, MOST);
  }
  try {
    localStorage.setItem(KEY, JSON.stringify(kept));
  } catch {}
  byId("earlier").hidden = !kept.hands.length;
  byId("finished").replaceChildren(...kept.hands.map(row));
}

function row({ id, won, number, position, hole }) {
  const [name, amount] = [element("span", "who", `Hand ${number}`), element("b", `number ${tone(won)}`, signed(won))];
  const link = element("a", "row outcome", name, cards(hole), amount);
  link.href = replayUrl(id, position);
  return element("li", "action", link);
}
