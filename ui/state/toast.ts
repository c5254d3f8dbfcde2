import { signal } from "@preact/signals";
import { RequestError } from "./request_error.ts";

const SHOWN_MS = 6000;

export const toast = signal<string | undefined>(undefined);
let timer: ReturnType<typeof setTimeout> | undefined;

export function announce(message: string): void {
  clearTimeout(timer);
  toast.value = message;
  timer = setTimeout(() => toast.value = undefined, SHOWN_MS);
}

export function announceError(error: unknown): void {
  announce(RequestError.from(error).message);
}
