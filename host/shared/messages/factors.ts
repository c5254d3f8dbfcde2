// What the page, the front, the broker and the passkey checker say to each other about second factors.
import * as z from "zod";

export const MAX_ASSERTION_CHARS = 16_384;

export const Origin = z.url({ protocol: /^https?$/ }).max(300);

/** What a browser's WebAuthn gave, as JSON, and the challenge that it answers. */
export const Assertion = z.object({
  challenge: z.string().max(200),
  response: z.string().max(MAX_ASSERTION_CHARS),
});
export type Assertion = z.infer<typeof Assertion>;

export const FactorRequest = z.discriminatedUnion("action", [
  z.object({
    action: z.enum([
      "list",
      "beginApp",
      "removeApp",
      "beginPasskey",
      "renewCodes",
    ]),
  }),
  z.object({ action: z.literal("addApp"), code: z.string().max(100) }),
  z.object({
    action: z.literal("addPasskey"),
    response: Assertion.shape.response,
    name: z.string().trim().min(1).max(60),
  }),
  z.object({ action: z.literal("removePasskey"), id: z.string().max(2000) }),
]);
export type FactorRequest = z.infer<typeof FactorRequest>;

const Dated = z.object({ added: z.string(), used: z.string().optional() });

export const FactorReply = z.object({
  user: z.string(),
  isRequired: z.boolean(),
  app: Dated.optional(),
  passkeys: z.array(
    Dated.extend({ id: z.string(), name: z.string(), host: z.string() }),
  ),
  codesLeft: z.int(),
  serverTime: z.number(),
  /** After `beginApp`, the app's secret in base32. After `beginPasskey`, the challenge. */
  secret: z.string().optional(),
  /** New recovery codes, which are given only this once. */
  codes: z.array(z.string()).optional(),
});
export type FactorReply = z.infer<typeof FactorReply>;

export const PasskeyCredential = z.object({
  id: z.string().max(2000),
  /** In COSE form, as base64. */
  publicKey: z.string().max(4096),
  counter: z.number(),
});
export type PasskeyCredential = z.infer<typeof PasskeyCredential>;

/** What the checker is asked. Without `known`, the response registers a new passkey. */
export interface PasskeyQuestion extends Assertion {
  readonly origin: string;
  readonly known?: PasskeyCredential;
  /** Whether the device must have checked a PIN, a fingerprint or a face. */
  readonly needsVerification: boolean;
}

export const PasskeyVerdict = z.union([
  PasskeyCredential,
  z.object({ fault: z.string() }),
]);
export type PasskeyVerdict = z.infer<typeof PasskeyVerdict>;
