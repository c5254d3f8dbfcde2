import { effect, signal } from "@preact/signals";
import type { ShellModel } from "../../host/shared/messages/views.ts";
import { RequestError } from "./request_error.ts";
import type { Credentials } from "../../host/shared/messages/sign_in_calls.ts";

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

async function exchange(init?: RequestInit): Promise<ShellModel> {
  const response = await fetch(urlOf("session"), init).catch(() => undefined);
  const body = await response?.json().catch(() => undefined);
  if (!response?.ok || !body) {
    throw new RequestError(
      body?.args ?? { code: 0, reason: t("link.unreachable") },
    );
  }
  return shell.value = body;
}

export function loadSession(): Promise<ShellModel> {
  return exchange();
}

export function signIn(credentials: Credentials): Promise<ShellModel> {
  return exchange({ method: "POST", body: JSON.stringify(credentials) });
}

export function signOut(): Promise<ShellModel> {
  return exchange({ method: "DELETE" });
}

export function chooseLanguage(locale: string): Promise<ShellModel> {
  localStorage.setItem(LANGUAGE_KEY, locale);
  return loadSession();
}
