import type { Problem } from "../../plugins/sdk/problem.ts";
import { HOST_PACKAGE, type ResourceSets } from "../registry/resource_sets.ts";
import { toWire, type WireProblem } from "../wire/values.ts";

export const DEFAULT_LOCALE = "en";

export function localesOf({ library }: ResourceSets): string[] {
  return [...new Set([DEFAULT_LOCALE, ...library.locales()])];
}

/** The best locale for an `Accept-Language` list: each wish as it is, then without its region. */
export function chooseLocale(
  available: readonly string[],
  wishes: string,
): string {
  const ranked = wishes.toLowerCase().split(",")
    .map((wish) => wish.split(/;\s*q=/).map((part) => part.trim()))
    .map(([tag = "", quality = "1"]) => ({ tag, quality: Number(quality) }))
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality);
  for (const { tag } of ranked) {
    for (
      let parts = tag.split("-");
      parts.length > 0;
      parts = parts.slice(0, -1)
    ) {
      const locale = available.find((candidate) =>
        candidate.toLowerCase() === parts.join("-")
      );
      if (locale) return locale;
    }
  }
  return DEFAULT_LOCALE;
}

/** A Problem for the wire, in the person's language if its sentence has a translation. */
export function translate(
  problem: Problem | WireProblem,
  { resources, locale }: { resources: ResourceSets; locale: string },
): WireProblem {
  const wire = "reason" in problem ? problem : toWire(problem);
  const [key, ...args] = wire.phrase ?? [];
  const phrases = resources.of(`${HOST_PACKAGE}.Problems`, locale);
  const known = key && locale !== DEFAULT_LOCALE &&
    phrases.has(`Problem.${key}`);
  return known
    ? { ...wire, reason: phrases.format(`Problem.${key}`, ...args) }
    : wire;
}
