// From what a person pastes to one line that sshd will accept.
import { Problem, type UserContext } from "@tickbird/sdk";
import {
  fromRfc4716,
  parseAuthorizedKeys,
  type SshKey,
} from "../system/authorized_keys.ts";
import { faultOfKey } from "../system/key_faults.ts";
import type { SshdSettings } from "../system/sshd.ts";

/** What people paste by mistake. Each has a sentence under `Key`. */
const MISTAKES = {
  private: /PRIVATE KEY|PuTTY-User-Key-File|^Private-(Lines|MAC):/m,
  certificate: /-cert-v01@openssh\.com\s+AAAA|BEGIN CERTIFICATE/,
  pem: /BEGIN (RSA )?PUBLIC KEY/,
  several: /BEGIN SSH2 PUBLIC KEY.*BEGIN SSH2 PUBLIC KEY/s,
};

/** Whether OpenSSH refuses the key's own bytes. Where it cannot be asked, it does not. */
async function isRefused(
  { query }: UserContext,
  { name, key: { type, key } }: { name: string; key: SshKey },
): Promise<boolean> {
  try {
    const { stderr } = await query("checkKey", { name, key: `${type} ${key}` });
    return stderr.includes("is not a public key");
  } catch (error) {
    if (Problem.from(error).lacks) return false;
    throw error;
  }
}

export async function pastedKey(
  context: UserContext,
  { text, name, settings }: {
    text: string;
    name: string;
    settings: SshdSettings;
  },
): Promise<SshKey> {
  const invalid = (resource: string, detail = ""): Problem =>
    new Problem("invalid", context.resources.format(resource, detail));
  const [mistake] =
    Object.entries(MISTAKES).find(([, sign]) => sign.test(text)) ?? [];
  if (mistake) throw invalid(`Key.${mistake}`);

  // Mail and web pages turn blanks into no-break spaces, which sshd takes for part of a word.
  const tidy = text.replaceAll("\u00a0", " ").trim();
  const line = fromRfc4716(tidy) ?? tidy;
  const [key] = await parseAuthorizedKeys(line);
  if (!key) throw invalid("Key.malformed");
  if (key.text !== line || /[^\P{Cc}\t]/u.test(line)) {
    throw invalid("Key.several");
  }
  const [fault, detail] = faultOfKey(key, settings) ?? [];
  if (fault) throw invalid(`KeyFault.${fault}`, detail);
  if (await isRefused(context, { name, key })) throw invalid("Key.malformed");
  return key;
}
