// A plugin and what it asks for, in the words of the Plugins page.
import type { ResourceStack } from "../../../resources/mod.ts";
import { readDefaultBundles } from "../launch/default_bundles.ts";
import { listed } from "../../broker/plugin_store/listing.ts";
import {
  HOST_PACKAGE,
  ResourceSets,
} from "../../../resources/resource_sets.ts";
import type { Standing } from "../../broker/plugin_store/standing.ts";
import { plain } from "../console/terminal.ts";
import { statementsFor } from "../../front/permissions/statements.ts";
import type { Statement } from "../../shared/messages/statement.ts";

let defaults: ResourceStack | undefined;

function word(key: string, ...args: string[]): string {
  defaults ??= new ResourceSets(readDefaultBundles()).of(HOST_PACKAGE, "en");
  return defaults.format(key, ...args);
}

function statusOf({ state, origin, offered }: Standing): string {
  if (state === "pending") return "awaits approval";
  if (offered) return "update awaits approval";
  return origin === "bundled" && state === "approved"
    ? "approved (bundled)"
    : state;
}

function linesOf({ key, subject, detail, danger, isNew }: Statement): string[] {
  const mark = isNew ? `${word("Permission.new")}: ` : "";
  return [
    `  ${mark}${word(`Permission.${key}`, subject)}`,
    ...detail ? [`      ${detail}`] : [],
    ...danger
      ? [`    ! ${word("Permission.root")}. ${word(`Danger.${danger}`)}`]
      : [],
  ];
}

/** Its name and status and, if `full`, all that it asks for. */
export function describePlugin(
  standing: Standing,
  { full }: { full: boolean },
): string {
  const { name, state, version, offeredVersion, reason, permissions } = listed(
    standing,
    statementsFor(standing),
  );
  const title = [name, version ?? offeredVersion].filter(Boolean).join(" ");
  const asked = permissions.length > 0
    ? permissions.flatMap(linesOf)
    : [`  ${word("Permission.nothing")}`];
  return [
    `${title}: ${statusOf(standing)}`,
    ...reason ? [`  ${reason}`] : [],
    ...full && state !== "broken" ? asked : [],
  ].map(plain).join("\n");
}
