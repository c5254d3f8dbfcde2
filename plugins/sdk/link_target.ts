/**
 * Where a link leads: `task.<Task>`, `task.<Task>/<operand>`, `metatask.<name>`, `glossary.<key>`,
 * `table.<Category>`, `table.<Category>/<subset>`, `tree.<Tree>`, `tree.<Tree>/<root>` or
 * `item.<Category>/<selector>`. A table's may end in a query, encoded as in a URL, such as
 * `?filter=<words>&parent=<Category>/<selector>`.
 */
export type LinkTarget = `${
  | "task"
  | "metatask"
  | "glossary"
  | "table"
  | "tree"
  | "item"}.${string}`;
