// The lines of an authorized_keys file, as sshd reads them.

/** Options, in which a quoted part may hold blanks; then the type, the key and a comment. */
const KEY_LINE =
  /^[ \t]*(?:(?<options>(?!#)(?:\\"|\\(?!")|[^ \t"\\]|"(?:\\"|\\(?!")|[^"\\])*")+)[ \t]+)??(?<type>(?:ssh|ecdsa|sk|rsa|webauthn)-[\w@.-]+)[ \t]+(?<key>[A-Za-z0-9+/]+={0,2})(?:[ \t](?<comment>.*)|\r*)$/s;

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
  /** The length of an RSA key's modulus. */
  readonly rsaBits?: number;
}

/** The type of key that a signature algorithm works with. sshd takes either name in a key's line. */
export function keyTypeOf(algorithm: string): string {
  return algorithm.replace(/^rsa-sha2-(256|512)$/, "ssh-rsa")
    .replace(/^webauthn-/, "");
}

/** The strings that a key consists of, of which the first is its type. It has none unless it is whole. */
export function partsOfKey(key: string): Uint8Array[] {
  try {
    const bytes = Uint8Array.fromBase64(key, { lastChunkHandling: "strict" });
    const view = new DataView(bytes.buffer);
    const parts: Uint8Array[] = [];
    let at = 0;
    while (at < bytes.length) {
      const end = at + 4 + view.getUint32(at);
      parts.push(bytes.subarray(at + 4, end));
      at = end;
    }
    return at === bytes.length && parts.length > 1 ? parts : [];
  } catch {
    return [];
  }
}

function bitsOf(number: Uint8Array = new Uint8Array()): number {
  return BigInt(`0x0${number.toHex()}`).toString(2).length;
}

export async function parseAuthorizedKeys(content: string): Promise<SshKey[]> {
  const keys: SshKey[] = [];
  for (const [index, text] of content.split("\n").entries()) {
    const { options = "", type = "", key = "", comment = "" } =
      KEY_LINE.exec(text)?.groups ?? {};
    const [name, , modulus] = partsOfKey(key);
    if (!name || new TextDecoder().decode(name) !== keyTypeOf(type)) continue;
    const hash = new Uint8Array(
      await crypto.subtle.digest("SHA-256", Uint8Array.fromBase64(key)),
    );
    keys.push({
      line: index + 1,
      text,
      options,
      type,
      key,
      comment: comment.trim(),
      fingerprint: `SHA256:${hash.toBase64({ omitPadding: true })}`,
      rsaBits: keyTypeOf(type) === "ssh-rsa" ? bitsOf(modulus) : undefined,
    });
  }
  return keys;
}

/** A key in the form of RFC 4716, as PuTTY saves it, as one line. Other text gives nothing. */
export function fromRfc4716(text: string): string | undefined {
  const inside =
    /^-+ BEGIN SSH2 PUBLIC KEY -+[ \t]*\n(.*)\n[ \t]*-+ END SSH2 PUBLIC KEY -+$/s
      .exec(text.replace(/\r\n?/g, "\n"))?.[1];
  if (inside === undefined) return undefined;
  // A backslash continues a header on the next line, and only headers hold a colon.
  const lines = inside.replaceAll("\\\n", "").split("\n").map((line) =>
    line.trim()
  );
  const key = lines.filter((line) => !line.includes(":")).join("");
  const comment = lines.find((line) => /^comment:/i.test(line))
    ?.replace(/^comment:\s*/i, "").replace(/^"(.*)"$/, "$1") ?? "";
  const type = new TextDecoder().decode(partsOfKey(key)[0]);
  return `${type} ${key} ${comment}`.trim();
}
