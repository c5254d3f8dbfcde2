// The browser's side of WebAuthn. A passkey belongs to the host name in the page's address.
import type { FactorReply } from "../../host/shared/messages/factors.ts";
import { RequestError } from "../state/request_error.ts";
import { shell, t } from "../state/session.ts";

/** ES256, Ed25519 and RS256, by their COSE numbers. */
const ALGORITHMS = [-7, -8, -257];

/** Why passkeys cannot work on this page, if they cannot. */
export function whyNoPasskeys(): string | undefined {
  const { hostname, protocol, port } = location;
  if (/^(127\.[\d.]+|\[::1\])$/.test(hostname)) {
    return t(
      "passkey.useLocalhost",
      `${protocol}//localhost${port && `:${port}`}`,
    );
  }
  if (/^([\d.]+|\[.*\])$/.test(hostname)) return t("passkey.useName");
  if (!isSecureContext) return t("passkey.useTls");
  return typeof globalThis.PublicKeyCredential?.parseRequestOptionsFromJSON ===
      "function"
    ? undefined
    : t("passkey.oldBrowser");
}

const described = (id: string): PublicKeyCredentialDescriptorJSON => ({
  id,
  type: "public-key",
});

/** Gives the device's answer as JSON. */
async function ask(start: () => Promise<Credential | null>): Promise<string> {
  const refuse = (reason: string): RequestError =>
    new RequestError({ code: 400, reason });
  const obstacle = whyNoPasskeys();
  if (obstacle) throw refuse(obstacle);
  try {
    return JSON.stringify(await start());
  } catch (error) {
    const { name, message } = error as DOMException;
    if (name === "InvalidStateError") throw refuse(t("passkey.already"));
    throw refuse(
      /certificate/i.test(message)
        ? t("passkey.useTls")
        : t("passkey.notGiven"),
    );
  }
}

/** Without `ids`, the passkey signs in by itself, and so must check who is holding it. */
export function presentPasskey(
  challenge: string,
  ids?: readonly string[],
): Promise<string> {
  return ask(() =>
    navigator.credentials.get({
      publicKey: PublicKeyCredential.parseRequestOptionsFromJSON({
        challenge,
        allowCredentials: ids?.map(described),
        userVerification: ids ? "discouraged" : "required",
      }),
    })
  );
}

export function makePasskey(
  { secret = "", user, passkeys }: FactorReply,
): Promise<string> {
  // The server knows a passkey by its own id. A new user id keeps a device from replacing an older one.
  const id = crypto.randomUUID?.().replaceAll("-", "") ?? "";
  return ask(() =>
    navigator.credentials.create({
      publicKey: PublicKeyCredential.parseCreationOptionsFromJSON({
        challenge: secret,
        rp: { name: `Tickbird on ${shell.value?.serverName}` },
        user: { id, name: user, displayName: user },
        pubKeyCredParams: ALGORITHMS.map((alg) => ({
          alg,
          type: "public-key",
        })),
        excludeCredentials: passkeys.map(({ id }) => described(id)),
        authenticatorSelection: {
          residentKey: "preferred",
          userVerification: "preferred",
        },
      }),
    })
  );
}
