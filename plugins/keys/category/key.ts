import { category, Problem, type System, z } from "@tickbird/sdk";

export const KEYS = "KeyCategory";

const Key = z.object({
  fingerprint: z.string(),
  publicKey: z.string(),
  md5: z.string(),
  user: z.string(),
  nickname: z.string(),
  email: z.string(),
  registered: z.string(),
  expires: z.string().optional(),
  lastUsed: z.string().optional(),
  lastAddress: z.string().optional(),
});

const KeyOrToken = Key.extend({
  isToken: z.boolean().optional(),
  readOnly: z.boolean().optional(),
});

export async function keysAndTokens(
  { query }: System,
): Promise<z.infer<typeof KeyOrToken>[]> {
  return z.array(KeyOrToken).parse(
    JSON.parse((await query("listKeys")).stdout),
  );
}

/** Takes PEM as people paste it, or in base64 as clients send it. Throws unless it is a fit key. */
export async function inspectKey(
  { query }: System,
  text: string,
): Promise<{ publicKey: string; fingerprint: string }> {
  const publicKey = /^[A-Za-z0-9+/=\s]+$/.test(text)
    ? text.replace(/\s/g, "") || "="
    : new TextEncoder().encode(`${text.trim()}\n`).toBase64();
  const { exitCode, stdout, stderr } = await query("inspectKey", { publicKey });
  if (exitCode !== 0) {
    throw new Problem("invalid", stderr, { field: "publicKey" });
  }
  return Key.pick({ publicKey: true, fingerprint: true }).parse(
    JSON.parse(stdout),
  );
}

export const KeyCategory = category({
  watch: ["tickbird:keys"],
  load: async (system) =>
    (await keysAndTokens(system)).filter(({ isToken }) => !isToken)
      .map((key) => ({ selector: key.fingerprint, attrs: key })),
});
