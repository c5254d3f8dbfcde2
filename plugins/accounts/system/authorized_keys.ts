import { Problem, type System } from "@tickbird/sdk";
import type { PasswdEntry } from "./account_files.ts";
import { tidyPath } from "./home.ts";

/** Options, in which a quoted part may hold blanks; then the type, the key and a comment. */
const KEY_LINE =
  /^\s*(?:(?<options>(?:[^\s"#]|"(?:[^"\\]|\\.)*")+)\s+)??(?<type>(?:ssh|ecdsa|sk)-[\w@.-]+)\s+(?<key>[A-Za-z0-9+/]+={0,2})(?:\s+(?<comment>.*?))?\s*$/;

export interface SshKey {
  /** Counted from 1. */
  readonly line: number;
  readonly text: string;
  readonly options: string;
  readonly type: string;
  readonly key: string;
  readonly comment: string;
  /** As `ssh-keygen -l` prints it. */
  readonly fingerprint: string;
}

/** A key's bytes, if they are whole: strings with their lengths, the first of which is the type. */
function bytesOf(
  type: string,
  key: string,
): Uint8Array<ArrayBuffer> | undefined {
  try {
    const bytes = Uint8Array.fromBase64(key);
    const view = new DataView(bytes.buffer);
    if (
      new TextDecoder().decode(bytes.subarray(4, 4 + view.getUint32(0))) !==
        type
    ) return undefined;
    let [at, strings] = [0, 0];
    for (; at < bytes.length; strings++) at += 4 + view.getUint32(at);
    return at === bytes.length && strings > 1 ? bytes : undefined;
  } catch {
    return undefined;
  }
}

export async function parseAuthorizedKeys(content: string): Promise<SshKey[]> {
  const keys: SshKey[] = [];
  for (const [index, text] of content.split("\n").entries()) {
    const { options = "", type = "", key = "", comment = "" } =
      KEY_LINE.exec(text)?.groups ?? {};
    const bytes = bytesOf(type, key);
    if (!bytes) continue;
    const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
    const fingerprint = `SHA256:${hash.toBase64({ omitPadding: true })}`;
    keys.push({
      line: index + 1,
      text,
      options,
      type,
      key,
      comment,
      fingerprint,
    });
  }
  return keys;
}

export interface KeyFile {
  readonly path: string;
  /** Undefined if there is no file. */
  readonly content?: string;
  readonly keys: readonly SshKey[];
}

/** Reads a user's keys with that user's rights, so that a symbolic link can show nothing more. */
export async function readKeyFile(
  { query }: System,
  { name, home }: PasswdEntry,
): Promise<KeyFile> {
  const path = `${tidyPath(home)}/.ssh/authorized_keys`;
  const { exitCode, stdout, stderr } = await query("readKeys", {
    name,
    home: tidyPath(home),
  });
  if (exitCode === 0) {
    return { path, content: stdout, keys: await parseAuthorizedKeys(stdout) };
  }
  if (stderr.includes("No such file")) return { path, keys: [] };
  throw new Problem("conflict", stderr.replace(/^\S*head: /, "").trim());
}
