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
import { Risk, type Statement } from "../../shared/messages/statement.ts";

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

function linesOf(statement: Statement): string[] {
  const { description, also = [], detail, risk, danger, concern } = statement;
  const mark = statement.isNew ? `${word("Permission.new")}: ` : "";
  const [title, ...sentences] = [
    ...description ? [description] : [],
    ...[statement, ...also].map(({ key, subject }) =>
      word(`Permission.${key}`, subject)
    ),
  ];
  const reason = danger ? `Danger.${danger}` : concern && `Concern.${concern}`;
  return [
    `  [${word(`Permission.${risk}`)}] ${mark}${title}`,
    ...reason ? [`    ${danger ? "!" : " "} ${word(reason)}`] : [],
    ...[...sentences, ...detail ? [detail] : []].map((line) => `      ${line}`),
  ];
}

/** What is new comes first, and then what is riskiest. */
const weightOf = ({ isNew, risk }: Statement): number =>
  (isNew ? Risk.options.length : 0) + Risk.options.indexOf(risk);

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
    ? permissions.toSorted((a, b) => weightOf(b) - weightOf(a)).flatMap(linesOf)
    : [`  ${word("Permission.nothing")}`];
  return [
    `${title}: ${statusOf(standing)}`,
    ...reason ? [`  ${reason}`] : [],
    ...full && state !== "broken" ? asked : [],
  ].map(plain).join("\n");
}
