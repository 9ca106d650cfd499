// The table at which a person plays. moves.py answers its requests, with a state of table_states.py.

import { actionRows, spoken } from "./actions.js";
import { BetSizer } from "./bet_sizer.js";
import { byId, chips, onKeys, signed, tone } from "./elements.js";
import { Felt } from "./felt.js";
import { replayUrl, showFinishedHands } from "./finished_hands.js";

// In milliseconds. A step stays for a moment, and the controls stay locked for a whole double click.
const PAUSES = { own: 400, action: 750, deal: 550 };
const DOUBLE_CLICK = 500;
const POLL = 300;

const { bot, player } = byId("table").dataset;
const felt = new Felt(byId("felt"));
const sizer = new BetSizer(labelRaise);
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

let table = null; // The state that the person sees.
let drawn = { step: -1, until: 0 }; // Its step that is on the felt, and how long that stays.
let isLocked = true;

async function request(route, body) {
  const options = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(`/play/${route}`, options);
  if (response.status === 401) location.reload();
  const reply = await response.json();
  if (!response.ok) throw Object.assign(new Error(reply.error_msg), { isRefusal: true });
  return reply;
}

/** Send a move, or with no route only catch up, and follow the hand until the person is needed. */
async function exchange(route, body) {
  const unlocking = sleep(route ? DOUBLE_CLICK : 0);
  let [problem, mustAsk] = [null, true];
  lock();
  try {
    if (route) await send(route, { ...body, seen: table.seen });
    mustAsk = !route || table.waiting;
  } catch (error) {
    problem = error.isRefusal ? error.message : null; // It is never sent again: it may have arrived.
  }
  while (mustAsk) {
    try {
      await present(await request("state"));
      showProblem(null);
      if ((mustAsk = table.waiting)) await sleep(POLL);
    } catch (error) {
      showProblem(error.isRefusal ? error.message : "The server does not answer. Trying again…");
      await sleep(5 * POLL);
    }
  }
  await unlocking;
  showProblem(problem ?? (table.forfeit && `${table.forfeit}, which counts as a fold.`));
  unlock();
}

/** If the bot is slow, the person's own move is shown before its answer comes. */
async function send(route, body) {
  const reply = request(route, body);
  while (!(await Promise.race([reply, sleep(POLL)]))) await present(await request("state"));
  await present(await reply);
}

/** Draw the steps that are new, one after the other. After a reload, only the last one. */
async function present(state) {
  if (state.opponent && state.opponent !== bot) location.replace("/play");
  const [before, { hand, position }] = [table, state];
  table = state;
  if (!hand) return drawEmptyTable();
  if (!before) drawn.step = hand.steps.length - 2;
  else if (dealOf(before) !== dealOf(state)) drawn = { step: -1, until: 0 };
  const lastAction = hand.steps.findLastIndex((step) => step.kind === "action");
  while (drawn.step < hand.steps.length - 1) {
    await sleep(drawn.until - performance.now());
    const index = drawn.step + 1;
    const { kind, seat, actor } = hand.steps[index];
    const pause = actor === position ? 0 : PAUSES[seat === position ? "own" : kind] ?? 0;
    drawn = { step: index, until: performance.now() + pause };
    felt.draw(hand, index, position, !state.result || index <= lastAction);
    byId("actions").replaceChildren(...actionRows(hand, index + 1));
    byId("actions").scrollTop = byId("actions").scrollHeight;
    byId("spoken").textContent = spoken(hand, index);
    byId("holding").textContent = "";
    showControls(true);
    setStatus(actor === 1 - position ? `${bot} is thinking…` : "", "muted");
  }
}

const dealOf = ({ session, hands, result, hand, position }) =>
  `${session} ${hands - (result ? 1 : 0)} ${hand?.seats[position].cards}`;

function drawEmptyTable() {
  const seats = [player, bot].map((name) => ({ name, cards: [] }));
  const step = { kind: "deal", pot: 0, dealt: 0, bets: [0, 0], stacks: [null, null], labels: ["", ""], folded: [false, false] };
  felt.draw({ seats, steps: [step], board: [], holeCards: 0, boardCards: 5 }, 0, 0);
  byId("actions").replaceChildren();
  showControls(false);
  setStatus(table?.waiting ? `${bot} is taking its seat…` : "", "muted");
}

function lock() {
  isLocked = true;
  byId("table").setAttribute("aria-busy", true);
  for (const id of ["fold", "call", "raise", "deal"]) byId(id).setAttribute("aria-disabled", true);
  sizer.offer(null);
}

function unlock() {
  const { hand, position, turn, result } = table;
  isLocked = false;
  byId("table").setAttribute("aria-busy", false);
  byId("total").textContent = signed(table.chips);
  byId("total").className = `number ${tone(table.chips)}`;
  byId("played").textContent = `chips in ${chips(table.hands)} hand${table.hands === 1 ? "" : "s"}`;
  showFinishedHands(table);
  showControls(Boolean(turn));
  byId("holding").textContent = turn && hand.board.length ? hand.seats[position].holding : "";
  if (turn) {
    byId("fold").setAttribute("aria-disabled", !turn.canFold);
    byId("call").setAttribute("aria-disabled", false);
    byId("call").firstChild.textContent = turn.call;
    sizer.offer(turn.raise, turn.bigBlind);
    labelRaise();
  } else {
    byId("deal").setAttribute("aria-disabled", false);
    byId("deal").firstChild.textContent = result ? "Next hand" : "Deal";
    if (result) byId("replay").href = replayUrl(result.id, position);
    setStatus(result ? outcome() : "Ready when you are.", result ? `outcome ${tone(result.won)}` : "");
  }
}

function outcome() {
  const { hand, position, result } = table;
  const { folded, labels } = hand.steps.at(-1);
  const [winner, amount] = [result.won > 0 ? position : 1 - position, chips(Math.abs(result.won))];
  if (!result.won) return "The pot is split.";
  const how = folded.includes(true) ? "" : ` (${labels[winner].toLowerCase()})`;
  return result.won > 0 ? `You win ${amount}${how}` : `${bot} wins ${amount}${how}`;
}

function labelRaise() {
  const [options, amount] = [table.turn.raise, sizer.amount];
  const verb = amount && amount === options.most ? "All-in" : options?.verb ?? "Raise";
  byId("raise").firstChild.textContent = amount ? `${verb} ${chips(amount)}` : verb.split(" ")[0];
  byId("raise").setAttribute("aria-disabled", !amount);
  if (amount || !options) setStatus("Your turn", "");
  else setStatus(`The amount must be from ${chips(options.least)} to ${chips(options.most)}.`, "loss");
}

function showControls(isInHand) {
  byId("turn").hidden = !isInHand;
  byId("between").hidden = isInHand;
  byId("replay").hidden = !table?.result;
}

function setStatus(text, className) {
  Object.assign(byId("status"), { textContent: text, className });
}

function showProblem(text) {
  Object.assign(byId("problem"), { textContent: text ?? "", hidden: !text });
}

function press(id) {
  if (isLocked || byId(id).getAttribute("aria-disabled") === "true") return;
  if (id === "deal") exchange("deal", { bot });
  else exchange("act", id === "raise" ? { action: id, amount: sizer.amount } : { action: id });
}

/** A key that is held down must not go on to play the next turn. */
const key = (id) => (event) => event.repeat || press(id);
const isTyping = () => document.activeElement === byId("amount");
const unlessTyping = (handler) => () => !isTyping() && (handler(), true);

for (const id of ["fold", "call", "raise", "deal"]) {
  byId(id).addEventListener("click", () => press(id));
  byId(id).addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
}
onKeys({
  f: key("fold"),
  c: key("call"),
  r: key("raise"),
  b: key("raise"),
  n: key("deal"),
  " ": key("deal"),
  Enter: (event) => key(isTyping() ? "raise" : "deal")(event),
  e: () => byId("amount").focus(),
  Escape: () => byId("amount").blur(),
  ArrowLeft: unlessTyping(() => sizer.nudge(-1)),
  ArrowRight: unlessTyping(() => sizer.nudge(1)),
  ...Object.fromEntries([0, 1, 2, 3, 4, 5].map((own) => [own + 1, unlessTyping(() => sizer.choose(own))])),
});

/** The hand may have gone on in another tab, or run out of time, while the person was away. */
async function catchUp() {
  if (document.hidden || isLocked) return;
  const state = await request("state").catch(() => table);
  if (!isLocked && (state.seen !== table.seen || state.waiting)) exchange();
}

document.addEventListener("visibilitychange", catchUp);
addEventListener("pageshow", catchUp);
drawEmptyTable();
await exchange();
if (!table.hand && !table.hands) press("deal");
