// A Category that is read whole. Each Item is a file named `<name>.<type>`.
import {
  category,
  type Item,
  type RenderContext,
  type Renderers,
  ui,
} from "@tickbird/sdk";

export const EXAMPLES = "RhinoExampleCategory";
export const FOLDER = "/var/lib/tickbird-example";

const REGULAR_FILE = 0o100000;

export const isWritable = ({ attrs }: Item): boolean =>
  (Number(attrs.mode) & 0o200) !== 0;
export const fileOf = ({ attrs }: Item): string =>
  `${attrs.name}.${attrs.type}`;
export const permissionsOf = ({ attrs }: Item): string =>
  (Number(attrs.mode) & 0o777).toString(8).padStart(3, "0");

export const RhinoExampleCategory = category({
  watch: [`${FOLDER}/`],
  async load({ query }) {
    const { stdout } = await query("listExamples");
    return [...stdout.matchAll(/^(\d+) ([a-z0-9-]+)\.(\w+)$/gm)].map((
      [, mode = "", name = "", type],
    ) => ({
      selector: name,
      attrs: { name, type, mode: REGULAR_FILE | parseInt(mode, 8) },
    }));
  },
});

function accessOf(item: Item, { resources }: RenderContext): string {
  return resources.getString(
    isWritable(item) ? "Example.readWrite" : "Example.readOnly",
  );
}

export const RhinoExampleCategoryRenderers: Renderers = {
  renderCell: accessOf,
  compare: (a, b) => Number(isWritable(a)) - Number(isWritable(b)),
  renderField: (item, context) =>
    ui.badge(accessOf(item, context), isWritable(item) ? "success" : "neutral"),
  renderAdditionalInfo: (item, { resources }) =>
    ui.section(
      resources.getString("ItemView.AdditionalInfo.label"),
      ui.richText(
        resources.getString("ItemView.AdditionalInfo.text"),
        `${FOLDER}/${fileOf(item)}`,
      ),
    ),
};
