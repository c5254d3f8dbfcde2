// Plugins as third parties bring them.
import { writePlugin } from "./scratch.ts";
import { until } from "./runner.ts";

export const PLUGINS = "tickbird.plugins.category.PluginCategory";

/** A plugin with one Category, whose one Item holds `word`. It prints when its code runs. */
export function wordPlugin(name, { word = "one", ...manifest } = {}) {
  return {
    manifest: { name, categories: { WordCategory: {} }, ...manifest },
    code: `console.log("${name} has run");
      export default definePlugin({ categories: { WordCategory: category({
        load: () => [{ selector: "${word}", attrs: { word: "${word}" } }],
      }) } });`,
    files: {
      "category/WordCategoryP.properties":
        `${name}.category.WordCategory.pluralCategoryName = Words`,
    },
  };
}

/** Waits until the Plugins page has a row that passes a test, and gives its Attributes. */
export function standing(socket, name, passes = () => true) {
  return until(async () => {
    const attrs = await socket.attrs(PLUGINS, name);
    return passes(attrs) && attrs;
  });
}

export const linesOf = (attrs, name) =>
  Array.from({ length: attrs[`${name}Count`] ?? 0 }, (_, i) => attrs[name + i]);

/** Drops a plugin into a practice server's registry and approves it. */
export async function install({ registry, admin }, plugin) {
  const folder = writePlugin(registry, plugin);
  const { name } = plugin.manifest;
  await standing(admin, name, ({ offeredHash }) => offeredHash);
  await admin.run("ApprovePluginTask", { asRoot: true }, name);
  return folder;
}

/**
 * A plugin whose action `try` runs the code that it is sent, with its context as `system`, and
 * replies `{value}` or `{error}`. `members` go into its definition.
 */
export function obedientPlugin(
  short,
  { members = "", files, ...manifest } = {},
) {
  return {
    files,
    manifest: {
      name: `test.${short}`,
      classes: { [`test/${short}`]: { try: { reads: true } } },
      ...manifest,
    },
    code: `export default definePlugin({ ${members}
      classes: { "test/${short}": { try: action({
        summary: "Runs code.",
        input: z.object({ code: z.string() }),
        handle: ({ code }, system) => Promise.try(() => eval("(async () => { " + code + " })()"))
          .then((value) => ({ value }), (error) => ({ error: String(error), code: error.code })),
      }) } },
    });`,
  };
}

export const attempt = (socket, short, code) =>
  socket.call(`test/${short}`, { action: "try", code });
