import {
  type Item,
  type Node,
  readSequence,
  type Renderers,
  type ResourceStack,
  ui,
} from "@tickbird/sdk";
import { sequenceOf, statementsOf } from "./plugin.ts";

const WALLS = ["user", "privileges", "limits", "network", "files"];

/** What a plugin asks for, with what is new and what amounts to root first. */
export function permissionsOf(item: Item, resources: ResourceStack): Node {
  const weight = (
    { isNew, danger }: { isNew?: boolean; danger?: string },
  ): number => 2 * Number(!!isNew) + Number(!!danger);
  const rows = statementsOf(item).sort((a, b) => weight(b) - weight(a)).map((
    { key, subject, detail, danger, isNew },
  ) => [
    ui.stack(
      resources.format(`Permission.${key}`, subject),
      ...detail ? [ui.text(detail, { tone: "neutral" })] : [],
    ),
    ui.row(
      ...isNew
        ? [ui.badge(resources.getString("Permission.new"), "accent")]
        : [],
      ...danger
        ? [
          ui.badge(resources.getString("Permission.root"), "danger"),
          resources.getString(`Danger.${danger}`),
        ]
        : [],
    ),
  ]);
  const columns = ["what", "note"].map((column) =>
    resources.getString(`Asks.column.${column}`)
  );
  return rows.length > 0
    ? ui.table(columns, rows)
    : resources.getString("Permission.nothing");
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
