import { effect, signal } from "@preact/signals";
import type { ShellModel } from "../../host/shared/messages/views.ts";
import { RequestError } from "./request_error.ts";

const LANGUAGE_KEY = "tickbird.language";

export const shell = signal<ShellModel | undefined>(undefined);

effect(() => {
  if (shell.value) document.documentElement.lang = shell.value.locale;
});

/** A string of the shell, in the person's language. */
export function t(key: string, ...args: (string | number)[]): string {
  const { strings = {}, locale } = shell.value ?? {};
  return (strings[key] ?? key).replace(
    /\{(\d)\}/g,
    (_, index) => args[index]?.toLocaleString(locale) ?? "",
  );
}

/** An address of the server, in the chosen language or else the browser's. */
export function urlOf(path: string): URL {
  const url = new URL(path, document.baseURI);
  url.searchParams.set(
    "language",
    localStorage.getItem(LANGUAGE_KEY) ?? navigator.languages.join(),
  );
  return url;
}

/** Makes a request of one of the routes that take the cookie. */
export async function request<Reply>(
  path: string,
  init?: RequestInit,
): Promise<Reply> {
  const response = await fetch(urlOf(path), init).catch(() => undefined);
  const body = await response?.json().catch(() => undefined);
  if (response?.ok && body) return body;
  throw new RequestError(
    body?.args ?? { code: 0, reason: t("link.unreachable") },
  );
}

export function post<Reply>(path: string, body: object): Promise<Reply> {
  return request(path, { method: "POST", body: JSON.stringify(body) });
}

export async function loadSession(): Promise<ShellModel> {
  return shell.value = await request<ShellModel>("session");
}

export async function signOut(): Promise<ShellModel> {
  return shell.value = await request<ShellModel>("session", {
    method: "DELETE",
  });
}

export function chooseLanguage(locale: string): Promise<ShellModel> {
  localStorage.setItem(LANGUAGE_KEY, locale);
  return loadSession();
}
