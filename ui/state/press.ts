// News from the server can move a button. If that happens between the press and the release, the
// release lands beside the button and the click is lost. So news waits while one is pressed.

/** The release may never be seen, as when another window has taken the pointer. */
const LONGEST_PRESS_MS = 10_000;

let waiting: (() => void)[] | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

/** Calls `act` now, or in its turn after the click that is under way. */
export function afterPress(act: () => void): void {
  if (waiting) waiting.push(act);
  else act();
}

function releaseIn(ms: number): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    const due = waiting ?? [];
    waiting = undefined;
    for (const act of due) act();
  }, ms);
}

export function followPresses(): void {
  addEventListener("pointerdown", ({ button, target }) => {
    if (button !== 0 || !(target as Element).closest?.("button, a, label")) {
      return;
    }
    waiting ??= [];
    releaseIn(LONGEST_PRESS_MS);
  }, true);
  // The click is sent in the same task as the release, and so comes before the timer.
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => releaseIn(0), true);
  }
}
