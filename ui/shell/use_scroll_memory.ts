import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { keep, kept } from "../state/kept.ts";
import { route } from "../state/router.ts";

const LISTS = "[role=grid], [role=tree], [role=table]";
/** After any of these the person has moved on, and the page must not jump. */
const INPUTS = ["wheel", "pointerdown", "keydown"];

interface Place {
  readonly top: number;
  readonly left: number;
  readonly focused: boolean;
}

function follow(main: HTMLElement, signal: AbortSignal): void {
  const boxes = (): HTMLElement[] => [
    main,
    ...main.querySelectorAll<HTMLElement>(LISTS),
  ];
  let awaited = kept<Place[]>("scroll");

  function record(): void {
    if (awaited) return;
    keep(
      "scroll",
      boxes().map((box): Place => ({
        top: box.scrollTop,
        left: box.scrollLeft,
        focused: box === document.activeElement,
      })),
    );
  }

  /** The content arrives piece by piece, so this is tried until there is enough of it. */
  function restore(): void {
    const present = boxes();
    const reached = awaited?.map(({ top, left, focused }, index) => {
      const box = present[index];
      box?.scrollTo({ top, left });
      if (focused) box?.focus({ preventScroll: true });
      return !!box && Math.abs(box.scrollTop - top) < 1;
    });
    if (reached?.every(Boolean) ?? true) stopRestoring();
  }

  const changes = new MutationObserver(restore);
  function stopRestoring(): void {
    awaited = undefined;
    changes.disconnect();
  }

  const options = { capture: true, passive: true, signal };
  main.addEventListener("scroll", record, options);
  main.addEventListener("focusin", record, options);
  for (const input of INPUTS) addEventListener(input, stopRestoring, options);
  signal.addEventListener("abort", stopRestoring);
  changes.observe(main, { childList: true, subtree: true });
  main.scrollTo({ top: 0 });
  restore();
}

/** A new page starts at its top. One that is returned to, or reloaded, is as it was left. */
export function useScrollMemory(main: RefObject<HTMLElement | null>): void {
  useLayoutEffect(() => {
    const left = new AbortController();
    if (main.current) follow(main.current, left.signal);
    return () => left.abort();
  }, [route.value.entryId]);
}
