import type { X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { isIP } from "node:net";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  dayOf,
  describeLife,
  lifeStageOf,
} from "../../shared/basics/certificate_life.ts";
import { selfSignedFiles, usablePair } from "../launch/certificate.ts";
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

export async function checkCertificate(
  { listeners, certificate, state, publicUrl }: Settings,
): Promise<Diagnosis[]> {
  if (!listeners.some(({ tls }) => tls)) {
    return [ok("none is needed, since the server listens on loopback only")];
  }
  const { cert, key } = certificate ?? selfSignedFiles(state);
  if (!certificate && !existsSync(cert)) {
    return [ok("a self-signed one will be made when the server starts")];
  }
  const replace = certificate
    ? "Set cert and key to a current PEM certificate and its own key. A running server takes up new files at the same paths by itself."
    : `Remove ${cert} and restart the server, which makes a new one.`;
  let parsed: X509Certificate;
  try {
    parsed = (await usablePair({ cert, key })).leaf;
  } catch (error) {
    return [failed(Problem.from(error).message, replace)];
  }
  const stage = lifeStageOf(parsed);
  const life = describeLife(parsed, cert);
  const lacked = lacksName(parsed, publicUrl);
  const renew = certificate
    ? "Renew it. A running server takes up the new files by itself."
    : "Restart the server, which makes a new one.";
  const faults = [
    stage === "expired" && (certificate ? failed : warning)(life, renew),
    stage === "nearEnd" && warning(life, renew),
    stage === "early" && failed(life, "Check this machine's clock."),
    !!lacked &&
    warning(`${cert} is not for ${lacked}, the host of public-url`, replace),
    ((Deno.statSync(key).mode ?? 0) & 0o004) !== 0 &&
    warning(`everyone can read ${key}`, `Run: chmod o-r ${key}`),
  ].filter((fault) => fault !== false);
  return faults.length > 0 ? faults : [
    ok(
      `valid until ${dayOf(parsed.validTo)}, SHA-256 ${parsed.fingerprint256}`,
    ),
  ];
}
