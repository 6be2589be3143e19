// What happens when the operator presses something: a busy state while it lasts, and the reason if it is refused.

import { find, html, setText, show } from "./dom.js";

const CONFIRM_MS = 5000;

/** @param {unknown} failure Null takes the message away. */
export function showError(failure) {
  setText("error-text", failure instanceof Error ? `⚠ ${failure.message}` : "");
  show("error", failure);
}

/**
 * @param {HTMLElement} control It stays enabled, so that it keeps the keyboard's focus.
 * @param {() => Promise<unknown>} action
 */
export async function attempt(control, action) {
  if (control.ariaBusy === "true") {
    return;
  }

  control.ariaBusy = "true";
  showError(null);
  try {
    await action();
  } catch (failure) {
    showError(failure);
  } finally {
    control.ariaBusy = "false";
  }
}

/**
 * @param {HTMLButtonElement} control
 * @param {() => Promise<unknown>} action
 */
export function onPress(control, action) {
  control.addEventListener("click", () => attempt(control, action));
  return control;
}

/**
 * @param {string} text
 * @param {string} label Says what it acts on, for a screen reader.
 * @param {() => Promise<unknown>} action
 */
export const actionButton = (text, label, action) =>
  onPress(html("button", { type: "button", ariaLabel: label }, text), action);

/**
 * For what cannot be undone. A dialogue box would cover STOP, so the button itself asks.
 * @param {HTMLButtonElement} control
 * @param {string} text
 * @param {string} question
 * @param {() => Promise<unknown>} action
 */
export function onSecondPress(control, text, question, action) {
  let timer = 0;
  const calm = () => {
    control.classList.remove("confirming");
    control.textContent = text;
  };
  calm();
  control.addEventListener("click", () => {
    clearTimeout(timer);
    if (control.classList.contains("confirming")) {
      calm();
      attempt(control, action);
    } else {
      control.classList.add("confirming");
      control.textContent = question;
      timer = setTimeout(calm, CONFIRM_MS);
    }
  });
  return control;
}

/**
 * @param {string} id
 * @param {() => Promise<unknown>} action
 */
export function onSubmit(id, action) {
  const form = find(id, HTMLFormElement);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form.querySelector("button") ?? form, action);
  });
}
