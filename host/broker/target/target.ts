// What the server administers: this machine, or the tree that `--root` names. Every difference
// between the two is in this file.
import { readFile, stat } from "node:fs/promises";
import type {
  Invocation,
  Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import { needsRoot } from "../../shared/messages/rights.ts";
import {
  type Account,
  accountByName,
  type AccountKind,
  DATABASE_OF,
  lookUp,
  toAccount,
} from "../identities/name_service.ts";

export interface Target {
  /** What goes before a manifest's paths, and what `{root}` stands for. It is empty for the machine. */
  readonly prefix: string;
  /** Whether its users and groups are the ones who sign in and hold grants. */
  readonly sharesAccounts: boolean;
  /** The form of a template that acts on this target. Throws if the template has none. */
  aim(template: Template, name: string): Invocation;
  account(name: string): Promise<Account | undefined>;
  /** The uid or gid that the system's tools would take this name or number to mean. */
  idOf(kind: AccountKind, name: string): Promise<number | undefined>;
  /** The user whom every program must run as, if there is one. */
  owner(): Promise<{ uid: number; gid: number } | undefined>;
  /** Throws if only administrators may run programs that change it. */
  requireDelegable(): void;
  /** Throws if this process lacks the rights to change it. */
  requireChangeable(): void;
}

export const MACHINE: Target = {
  prefix: "",
  sharesAccounts: true,
  aim: (template) => template,
  account: accountByName,
  async idOf(kind, name) {
    const [fields] = await lookUp(DATABASE_OF[kind], name);
    return fields && Number(fields[2]);
  },
  owner: () => Promise.resolve(undefined),
  requireDelegable() {},
  requireChangeable() {
    if (Deno.uid() !== 0) throw needsRoot();
  },
};

export function treeAt(root: string): Target {
  /** The name service cannot see into a tree, so its account files are read directly. */
  async function entry(
    kind: AccountKind,
    name: string,
  ): Promise<string[] | undefined> {
    const text = await readFile(`${root}/etc/${DATABASE_OF[kind]}`, "utf8")
      .catch(() => "");
    return text.split("\n").find((line) => line.startsWith(`${name}:`))?.split(
      ":",
    );
  }

  return {
    prefix: root,
    sharesAccounts: false,
    aim(template, name) {
      const { underRoot, program, args } = template;
      if (isBuiltIn(program)) return template;
      if (Array.isArray(underRoot)) {
        return { ...template, args: [...underRoot, ...args] };
      }
      if (underRoot) return underRoot;
      throw new Problem(
        "unavailable",
        `${name} works only on the real machine, and this server administers ${root}`,
        { phrase: ["realMachineOnly", name] },
      );
    },
    async account(name) {
      const fields = await entry("user", name);
      return fields && toAccount(fields);
    },
    async idOf(kind, name) {
      const fields = await entry(kind, name);
      return fields && Number(fields[2]);
    },
    // A user who owns the tree can plant symbolic links in it, which root must not follow. Running
    // as that user also stops the tools that reach outside the tree that they are given.
    async owner() {
      const { uid, gid } = await stat(root);
      return uid === 0 ? undefined : { uid, gid };
    },
    requireDelegable() {
      throw new Problem(
        "forbidden",
        `Only an administrator may change ${root}`,
      );
    },
    requireChangeable() {},
  };
}
