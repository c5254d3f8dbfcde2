import { X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { isIP } from "node:net";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  readCertificate,
  RENEW_BEFORE_MS,
  selfSignedFiles,
} from "../launch/certificate.ts";
import { hostOf } from "../settings/address.ts";
import { type Diagnosis, failed, ok, warning } from "./diagnosis.ts";
import type { Settings } from "../settings/serve_flags.ts";

function lacksName(
  parsed: X509Certificate,
  publicUrl?: string,
): string | false {
  if (!publicUrl) return false;
  const host = hostOf(publicUrl);
  return !(isIP(host) ? parsed.checkIP(host) : parsed.checkHost(host)) && host;
}

export function checkCertificate(
  { listeners, certificate, state, publicUrl }: Settings,
): Diagnosis[] {
  if (!listeners.some(({ tls }) => tls)) {
    return [ok("none is needed, since the server listens on loopback only")];
  }
  const { cert, key } = certificate ?? selfSignedFiles(state);
  if (!certificate && !existsSync(cert)) {
    return [ok("a self-signed one will be made when the server starts")];
  }
  const replace = certificate
    ? "Set cert and key to a current PEM certificate and its own key, and restart the server."
    : `Remove ${cert} and restart the server, which makes a new one.`;
  let parsed: X509Certificate;
  try {
    parsed = new X509Certificate(readCertificate(cert, key).cert);
  } catch (error) {
    return [failed(Problem.from(error).message, replace)];
  }
  const end = new Date(parsed.validTo);
  const day = end.toISOString().slice(0, 10);
  const left = end.getTime() - Date.now();
  const lacked = lacksName(parsed, publicUrl);
  const faults = [
    left <= 0 && failed(`${cert} expired on ${day}`, replace),
    left > 0 && left < RENEW_BEFORE_MS &&
    warning(`${cert} expires on ${day}`, replace),
    Date.parse(parsed.validFrom) > Date.now() &&
    failed(`${cert} is not valid yet`, "Check this machine's clock."),
    !!lacked &&
    warning(`${cert} is not for ${lacked}, the host of public-url`, replace),
    ((Deno.statSync(key).mode ?? 0) & 0o004) !== 0 &&
    warning(`everyone can read ${key}`, `Run: chmod o-r ${key}`),
  ].filter((fault) => fault !== false);
  return faults.length > 0
    ? faults
    : [ok(`valid until ${day}, SHA-256 ${parsed.fingerprint256}`)];
}
