// A unit's files differ by who looks, and only a paged Category is read anew for each person.
import {
  type Item,
  type Node,
  pagedCategory,
  readSequence,
  type Renderers,
  type ResourceStack,
  type Sequence,
  ui,
  type UserContext,
  writeSequence,
} from "@tickbird/sdk";
import { readUnitFiles } from "../system/unit_files.ts";
import { fullName, isUnitName } from "../system/unit_name.ts";

export const UNIT_FILES = "UnitFilesCategory";
const PATHS: Sequence = { count: "fileCount", prefix: "path" };

export async function filesItem(
  context: UserContext,
  selector: string,
): Promise<Item | undefined> {
  const name = fullName(selector);
  const found = isUnitName(name) && await readUnitFiles(context, name);
  if (!found) return undefined;
  const { unit, files, isMasked, hasChanged } = found;
  return {
    selector: unit,
    attrs: {
      unit,
      masked: isMasked,
      fileChanged: hasChanged,
      ...writeSequence(PATHS, files.map(({ path }) => path)),
      ...Object.fromEntries(files.flatMap(({ state, text }, index) => [
        [`state${index}`, state],
        [`text${index}`, state === "read" ? text : undefined],
      ])),
    },
  };
}

export function drawFiles(item: Item, resources: ResourceStack): Node {
  const { attrs } = item;
  const say = (key: string): Node =>
    ui.text(resources.getString(`Files.${key}`), { tone: "warning" });
  const files = readSequence(item, PATHS).map((path, index) => {
    const state = `${attrs[`state${index}`]}`;
    const text = `${attrs[`text${index}`] ?? ""}`.trimEnd();
    return ui.panel(
      `${path}`,
      text
        ? ui.richText("<pre>{0}</pre>", text)
        : say(state === "read" ? "empty" : state),
    );
  });
  return ui.stack(
    ...attrs.masked ? [say("masked")] : [],
    ...attrs.fileChanged ? [say("changed")] : [],
    ...files,
  );
}

export const UnitFilesCategory = pagedCategory({
  filters: { unit: { type: "text" } },
  async page(context, { filters: { unit }, before, after }) {
    const item = unit && !before && !after && await filesItem(context, unit);
    return item ? [item] : [];
  },
  find: filesItem,
});

export const UnitFilesRenderers: Renderers = {
  renderAdditionalInfo: (item, { resources }) => drawFiles(item, resources),
};
