import {
  type Item,
  type Node,
  readSequence,
  type Renderers,
  type ResourceStack,
  ui,
} from "@tickbird/sdk";
import { Risk, sequenceOf, type Statement, statementsOf } from "./plugin.ts";

const WALLS = ["user", "privileges", "limits", "network", "files"];

const TONE_OF = {
  low: "neutral",
  medium: "neutral",
  high: "warning",
  root: "danger",
} as const;

/** One grant: its author's description, its grade, and then what it really allows. */
function grantOf(statement: Statement, resources: ResourceStack): Node {
  const { description, also = [], detail, risk, danger, concern } = statement;
  const [title = "", ...sentences] = [
    ...description ? [description] : [],
    ...[statement, ...also].map(({ key, subject }) =>
      resources.format(`Permission.${key}`, subject)
    ),
  ];
  const reason = danger ? `Danger.${danger}` : concern && `Concern.${concern}`;
  const grade = [
    resources.getString(`Permission.${risk}`),
    ...reason ? [resources.getString(reason)] : [],
  ].join(". ");
  const isGrave = risk === "high" || risk === "root";
  const { isNew } = statement;
  return ui.card({
    title: isNew ? `${resources.getString("Permission.new")}: ${title}` : title,
    // A line break in the manifest must not pass for one of these lines.
    detail: [grade, ...sentences, ...detail ? [detail] : []]
      .map((line) => line.replaceAll("\n", "\\n")).join("\n"),
    icon: `tickbird.icon.${
      isGrave ? "triangle-alert" : isNew ? "plus" : "key-round"
    }`,
    tone: isNew && !isGrave ? "accent" : TONE_OF[risk],
  });
}

/** What a plugin asks for, with what is new first, and then what is riskiest. */
export function permissionsOf(item: Item, resources: ResourceStack): Node {
  const weight = ({ isNew, risk }: Statement): number =>
    (isNew ? Risk.options.length : 0) + Risk.options.indexOf(risk);
  const statements = statementsOf(item).sort((a, b) => weight(b) - weight(a));
  if (statements.length === 0) return resources.getString("Permission.nothing");
  // Not a table, which scrolls within itself and could hide a grant from whoever approves it.
  return ui.stack(
    ...statements.some(({ description }) => description)
      ? [ui.text(resources.getString("Permission.whose"), { tone: "neutral" })]
      : [],
    ...statements.map((statement) => grantOf(statement, resources)),
  );
}

export const PluginRenderers: Renderers = {
  renderField(item, { resources }) {
    const up = readSequence(item, sequenceOf("wall"));
    if (up.length === 0) {
      return item.attrs.hash
        ? ui.text(resources.getString("Wall.unknown"), { tone: "neutral" })
        : "";
    }
    return ui.row(...WALLS.map((wall) => {
      const label = resources.getString(`Wall.${wall}`);
      return up.includes(wall)
        ? ui.badge(label, "success")
        : ui.badge(resources.format("Wall.down", label), "warning");
    }));
  },
  renderAdditionalInfo(item, { resources }) {
    const { state, offeredHash } = item.attrs;
    const title = (key: string): string =>
      resources.getString(`Section.${key}`);
    const lines = (name: string): Node[] => {
      const rows = readSequence(item, sequenceOf(name)).reverse().map((
        line,
      ) => [ui.text(line, { mono: true })]);
      return rows.length > 0 ? [ui.table([title(name)], rows)] : [];
    };
    if (state === "broken") return "";
    return ui.stack(
      ...lines("denied"),
      ui.section(
        title(offeredHash ? "asks" : "may"),
        permissionsOf(item, resources),
      ),
      ...lines("log"),
    );
  },
};
