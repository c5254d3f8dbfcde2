import { type AccountKind, ADMIN_GROUPS } from "./name_service.ts";

/** Each line has a newline on both sides, and no indent, which the C library skips too. */
const linesOf = (path: string): string =>
  `\n${Deno.readTextFileSync(path)}\n`.replace(/\n[ \t]+/g, "\n");

/** What this machine's own files say. Unlike a directory's silence, theirs proves that an account is gone. */
export class LocalAccounts {
  readonly #texts = {
    user: linesOf("/etc/passwd"),
    group: linesOf("/etc/group"),
  };

  /** An editor that rewrites a file in place leaves it empty for a moment. */
  get isWhole(): boolean {
    return Object.values(this.#texts).every((text) => /\S/.test(text));
  }

  has(kind: AccountKind, name: string): boolean {
    return !!this.#fieldsOf(kind, name);
  }

  /** Whether the files alone make a user an administrator. */
  isAdministrator(name: string): boolean {
    const [, , uid, gid] = this.#fieldsOf("user", name) ?? [];
    return uid === "0" || ADMIN_GROUPS.some((group) => {
      const [, , id, members] = this.#fieldsOf("group", group) ?? [];
      return !!id && (id === gid || !!members?.split(/\s*,\s*/).includes(name));
    });
  }

  #fieldsOf(kind: AccountKind, name: string): string[] | undefined {
    const text = this.#texts[kind];
    const start = text.indexOf(`\n${name}:`) + 1;
    if (start === 0) return undefined;
    return text.slice(start, text.indexOf("\n", start)).split(":");
  }
}
