// The size of a bet: a slider, a field for the exact amount, and presets, which follow each other.

import { byId, chips } from "./elements.js";

const [slider, field, presets] = ["slider", "amount", "presets"].map(byId);

export class BetSizer {
  #options = null;
  #step = 1;
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    slider.addEventListener("input", () => this.#set(this.#slid(), slider));
    field.addEventListener("input", () => this.#show(field));
    field.addEventListener("focus", () => field.select());
    [...presets.children].forEach((button, index) => button.addEventListener("click", () => this.choose(index)));
  }

  /** The total for the round, or null while the field holds no legal one. */
  get amount() {
    const text = field.value.replace(/[,\s]/g, "");
    const isLegal = /^\d+$/.test(text) && text >= this.#options?.least && text <= this.#options?.most;
    return isLegal ? Number(text) : null;
  }

  /** `options` is the server's, or null if the person cannot raise now. */
  offer(options, step) {
    [this.#options, this.#step] = [options, step];
    for (const control of [slider, field, ...presets.children]) control.disabled = !options;
    if (options) this.#set(options.least);
    else field.removeAttribute("aria-invalid");
  }

  choose(preset) {
    if (this.#options) this.#set(this.#options.presets[preset], presets.children[preset]);
  }

  nudge(direction) {
    if (this.#options) this.#set((this.amount ?? 0) + direction * this.#step);
  }

  /** The slider is logarithmic, since most bets are small beside a stack. */
  #slid() {
    const { least, most } = this.#options;
    const [share, unit] = [slider.value / slider.max, this.#step / 4];
    const exact = least * (most / least) ** share;
    return Math.round(share % 1 ? Math.round(exact / unit) * unit : exact);
  }

  #set(amount, source) {
    field.value = Math.min(Math.max(amount, this.#options.least), this.#options.most);
    this.#show(source);
  }

  #show(source) {
    const { least, most, presets: sizes } = this.#options;
    const amount = this.amount;
    if (amount && source !== slider) {
      slider.value = most > least ? (slider.max * Math.log(amount / least)) / Math.log(most / least) : slider.max;
    }
    slider.setAttribute("aria-valuetext", chips(amount ?? least));
    field.setAttribute("aria-invalid", !amount);
    const fitting = [...presets.children].filter((_, index) => sizes[index] === amount);
    const pressed = fitting.includes(source) ? source : fitting[0];
    for (const button of presets.children) button.setAttribute("aria-pressed", button === pressed);
    this.#onChange();
  }
}
