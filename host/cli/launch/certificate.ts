import { createPrivateKey, X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import { inProduct } from "../places/paths.ts";

export const RENEW_BEFORE_MS = 30 * DAY_MS;

export interface Certificate {
  readonly cert: string;
  readonly key: string;
  readonly fingerprint: string;
}

/** Reads the PEM files that `--cert` and `--key` name. */
export function readCertificate(
  certFile: string,
  keyFile: string,
): Certificate {
  try {
    const cert = Deno.readTextFileSync(certFile);
    const key = Deno.readTextFileSync(keyFile);
    const parsed = new X509Certificate(cert);
    if (!parsed.checkPrivateKey(createPrivateKey(key))) {
      throw new Error("they are not a pair");
    }
    return { cert, key, fingerprint: parsed.fingerprint256 };
  } catch (error) {
    const reason = Problem.from(error).message;
    throw new Problem(
      "invalid",
      `Cannot use the certificate ${certFile} with ${keyFile}: ${reason}`,
    );
  }
}

function lastsLong(certFile: string): boolean {
  const { validTo } = new X509Certificate(Deno.readTextFileSync(certFile));
  return Date.parse(validTo) > Date.now() + RENEW_BEFORE_MS;
}

export function selfSignedFiles(
  stateFolder: string,
): { cert: string; key: string } {
  return {
    cert: join(stateFolder, "certificate.pem"),
    key: join(stateFolder, "key.pem"),
  };
}

/** The self-signed certificate is kept until it nears its end, so that clients can pin it. */
export function needsSelfSigned(stateFolder: string): boolean {
  const { cert } = selfSignedFiles(stateFolder);
  return !existsSync(cert) || !lastsLong(cert);
}

/** Writes a new key and a self-signed certificate for these names into the state folder. */
export async function makeSelfSigned(
  stateFolder: string,
  names: readonly string[],
): Promise<void> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "--quiet",
      `--config=${inProduct("deno.json")}`,
      inProduct("host/cli/launch/make_certificate.ts"),
      ...new Set(names),
    ],
  }).output();
  const [key, cert] = new TextDecoder().decode(stdout).split(
    /(?=-----BEGIN CERTIFICATE)/,
  );
  if (!success || !key || !cert) {
    throw new Problem(
      "failed",
      `Cannot make a certificate: ${new TextDecoder().decode(stderr)}`,
    );
  }
  const files = selfSignedFiles(stateFolder);
  Deno.writeTextFileSync(files.key, key, { mode: 0o600 });
  Deno.writeTextFileSync(files.cert, cert, { mode: 0o600 });
}
