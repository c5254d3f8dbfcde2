// The one judge of a certificate's dates, for the server, its Overview and the doctor.
import type { X509Certificate } from "node:crypto";
import { DAY_MS } from "./day.ts";

const NEAR_END_MS = 30 * DAY_MS;

type Dated = Pick<
  X509Certificate,
  "validFrom" | "validTo" | "subject" | "issuer"
>;
export type LifeStage = "early" | "valid" | "nearEnd" | "expired";

/**
 * An issued certificate is near its end in the last quarter of its life at most. Tools such as
 * certbot renew when a third is left, so a renewal that works raises no alarm.
 */
export function lifeStageOf(leaf: Dated, now: number = Date.now()): LifeStage {
  const [start, end] = [Date.parse(leaf.validFrom), Date.parse(leaf.validTo)];
  if (now < start) return "early";
  if (now > end) return "expired";
  const margin = leaf.subject === leaf.issuer
    ? NEAR_END_MS
    : Math.min(NEAR_END_MS, (end - start) / 4);
  return end - now < margin ? "nearEnd" : "valid";
}

export function dayOf(time: string): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** A sentence about the dates of the certificate in this file. */
export function describeLife(leaf: Dated, file: string): string {
  const sentences: Record<LifeStage, string> = {
    early: `${file} is not valid yet, but from ${dayOf(leaf.validFrom)}`,
    valid: `${file} is valid until ${dayOf(leaf.validTo)}`,
    nearEnd: `${file} expires on ${dayOf(leaf.validTo)}`,
    expired: `${file} expired on ${dayOf(leaf.validTo)}`,
  };
  return sentences[lifeStageOf(leaf)];
}
