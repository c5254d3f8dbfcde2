import { signal } from "@preact/signals";

/** Whether anyone can see this tab. */
export const isVisible = signal(!document.hidden);

document.addEventListener(
  "visibilitychange",
  () => isVisible.value = !document.hidden,
);
