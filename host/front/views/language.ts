import type { Problem } from "../../../plugins/sdk/problem.ts";
import { localeSuffixes } from "../../../resources/mod.ts";
import {
  HOST_PACKAGE,
  type ResourceSets,
} from "../../../resources/resource_sets.ts";
import { toWire, type WireProblem } from "../../shared/messages/values.ts";

export const DEFAULT_LOCALE = "en";

export function localesOf({ library }: ResourceSets): string[] {
  return [...new Set([DEFAULT_LOCALE, ...library.locales()])];
}

/** The best locale for an `Accept-Language` list: each wish as it is, then as the resource files fall back. */
export function chooseLocale(
  available: readonly string[],
  wishes: string,
): string {
  const ranked = wishes.split(",")
    .map((wish) => wish.split(/;\s*q=/i).map((part) => part.trim()))
    .map(([tag = "", quality = "1"]) => ({ tag, quality: Number(quality) }))
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality);
  const candidates = ranked.flatMap(({ tag }) => [
    tag,
    ...localeSuffixes(tag).toReversed().map((suffix) =>
      suffix.slice(1).replaceAll("_", "-")
    ),
  ]);
  return candidates.find((tag) => available.includes(tag)) ?? DEFAULT_LOCALE;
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
