import { type AccountKind, DATABASE_OF } from "./name_service.ts";
import { versionOf } from "../files/watchers.ts";

const SETTLED_MS = 20;
/** One run reads the same files several times. The garbage collector may take these at any time. */
const lastRead = new Map<string, WeakRef<{ version: string; text: string }>>();

/**
 * What the account files themselves say. If they lack an account that was in them, it is gone,
 * whereas a directory that does not know one may just be out of reach.
 */
export class LocalAccounts {
  readonly #prefix: string;
  readonly #texts = new Map<string, string>();

  /** `prefix` is the tree to read, or empty for this machine. */
  constructor(prefix = "") {
    this.#prefix = prefix;
    // These two are read at once, so that later questions are answered as of this moment.
    for (const file of Object.values(DATABASE_OF)) this.#text(file);
  }

  /** An editor that rewrites a file in place leaves it empty for a moment. */
  get isWhole(): boolean {
    return Object.values(DATABASE_OF).every((file) =>
      /\S/.test(this.#text(file))
    );
  }

  has(kind: AccountKind, name: string): boolean {
    return !!this.fieldsOf(DATABASE_OF[kind], name);
  }

  idOf(kind: AccountKind, name: string): number | undefined {
    const fields = this.fieldsOf(DATABASE_OF[kind], name);
    return fields && Number(fields[2]);
  }

  /** Every id by name. For many names, this is faster than asking for each. */
  ids(kind: AccountKind): Map<string, number> {
    const entries = this.#text(DATABASE_OF[kind]).matchAll(
      /\n([^:\n]+):[^:\n]*:(\d+)/g,
    );
    const ids = new Map<string, number>();
    for (const [, name = "", id] of entries) ids.getOrInsert(name, Number(id));
    return ids;
  }

  /** Whether the files alone make a user root, or a member of one of these groups. */
  isRootOrIn(name: string, groups: readonly string[]): boolean {
    const [, , uid, gid] = this.fieldsOf("passwd", name) ?? [];
    return uid === "0" || groups.some((group) => {
      const [, , id, members] = this.fieldsOf("group", group) ?? [];
      return !!id && (id === gid || !!members?.split(/\s*,\s*/).includes(name));
    });
  }

  /** All that the files hold about an account, in a form that stays equal while it does not change. */
  describe(kind: AccountKind, name: string): string {
    if (kind === "group") {
      const [, , gid, members = ""] = this.fieldsOf("group", name) ?? [];
      return JSON.stringify([gid, members.split(",").sort()]);
    }
    const [text, groups] = [this.#text("group"), [] as string[]];
    for (
      const { index } of text.matchAll(
        new RegExp(`[:,]${RegExp.escape(name)}(?=[,\\n])`, "g"),
      )
    ) {
      const start = text.lastIndexOf("\n", index) + 1;
      groups.push(text.slice(start, text.indexOf(":", start)));
    }
    groups.sort();
    return JSON.stringify([
      this.fieldsOf("passwd", name),
      this.fieldsOf("shadow", name),
      groups,
    ]);
  }

  fieldsOf(
    file: "passwd" | "group" | "shadow",
    name: string,
  ): string[] | undefined {
    const text = this.#text(file);
    const start = text.indexOf(`\n${name}:`) + 1;
    if (start === 0) return undefined;
    return text.slice(start, text.indexOf("\n", start)).split(":");
  }

  /** Each line has a newline on both sides. Indents are removed, since the C library skips them too. */
  #text(file: string): string {
    return this.#texts.getOrInsertComputed(file, () => {
      try {
        const path = `${this.#prefix}/etc/${file}`;
        const version = versionOf(path);
        const known = lastRead.get(path)?.deref();
        if (known?.version === version) return known.text;
        const text = `\n${Deno.readTextFileSync(path)}\n`.replace(
          /\n[ \t]+/g,
          "\n",
        );
        // A file that changes twice in one tick of its clock keeps its version, so a fresh one is not kept.
        if (
          Date.now() - (Deno.statSync(path).ctime?.getTime() ?? 0) > SETTLED_MS
        ) lastRead.set(path, new WeakRef({ version, text }));
        return text;
      } catch {
        return "";
      }
    });
  }
}
