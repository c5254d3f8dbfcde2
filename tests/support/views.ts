import { textOf } from "../../host/front/views/drawn_text.ts";

/** A plugin whose Categories hold the Items in `/data/<Name>.json`. `more` adds to a definition. */
export function dataPlugin(
  { name = "test.data", categories, more = {}, code = "", files },
) {
  const definitions = Object.keys(categories).map((category) =>
    `${category}: category({
    watch: ["/data/${category}.json"],
    load: async ({ files }) =>
      Object.entries(JSON.parse(await files.read("/data/${category}.json"))).map(([selector, attrs]) => ({ selector, attrs })),
    ${more[category] ?? ""}
  })`
  );
  const manifest = {
    name,
    categories: Object.fromEntries(
      Object.keys(categories).map((c) => [c, { everyone: true }]),
    ),
    permissions: { read: ["/data/"] },
  };
  return {
    plugins: [{
      manifest,
      files,
      code:
        `${code}\nexport default definePlugin({ categories: { ${definitions} } });`,
    }],
    files: Object.fromEntries(
      Object.entries(categories).map((
        [category, items],
      ) => [`data/${category}.json`, JSON.stringify(items)]),
    ),
  };
}

/** A Category's resource file, in which `C`, `T` and `V` start the usual keys. */
export function categoryFile(category, text, plugin = "test.data") {
  const keys = text.replace(/^(\s*)([CTV])\./gm, "$1${$2}.");
  return {
    [`category/${category}P.properties`]:
      `C = ${plugin}.category.${category}\nT = \${C}.ItemTable\nV = \${C}.ItemView\n${keys}`,
  };
}

export const svg = (paint) =>
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle r="1" fill="${paint}"/></svg>`;
export const words = (drawn) =>
  drawn?.type === "fault" ? `! ${drawn.reason}` : textOf(drawn);
export const fileOf = (picture) => picture.path.split("/").at(-1);

/** A table's cells in one column. */
export function column({ columns, rows }, name) {
  const index = columns.findIndex((candidate) => candidate.name === name);
  return rows.map(({ cells }) => cells[index]);
}
