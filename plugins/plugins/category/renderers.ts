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
  // Not a table, which scrolls within itself and could hide a grant from whoever approves it.
  const cards = statementsOf(item).sort((a, b) => weight(b) - weight(a)).map(
    ({ key, subject, detail, danger, isNew }) => {
      const sentence = resources.format(`Permission.${key}`, subject);
      const warning = danger &&
        `${resources.getString("Permission.root")}. ${
          resources.getString(`Danger.${danger}`)
        }`;
      return ui.card({
        title: isNew
          ? `${resources.getString("Permission.new")}: ${sentence}`
          : sentence,
        detail: [warning, detail].filter(Boolean).join(" ") || undefined,
        icon: `tickbird.icon.${
          danger ? "triangle-alert" : isNew ? "plus" : "key-round"
        }`,
        tone: danger ? "danger" : isNew ? "accent" : "neutral",
      });
    },
  );
  return cards.length > 0
    ? ui.stack(...cards)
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
