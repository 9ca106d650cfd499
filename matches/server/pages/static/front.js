// The front page's picture of a hand.

import { byId } from "./elements.js";
import { Felt } from "./felt.js";

const hand = JSON.parse(byId("felt").dataset.hand);
new Felt(byId("felt")).draw(hand, hand.steps.length - 1, 0);
