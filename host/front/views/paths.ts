// The console's pages, relative to its root.

export const tasksetPath = (taskset: string): string => `taskset/${taskset}`;
export const treePath = (tree: string): string => `tree/${tree}`;

export function tablePath(category: string, query?: URLSearchParams): string {
  return `table/${category}${query?.size ? `?${query}` : ""}`;
}

/** The page that a Category has in place of its table. */
export function ownPagePath(category: string, query?: URLSearchParams): string {
  return `view/${category}${query?.size ? `?${query}` : ""}`;
}

export function itemPath(category: string, selector: string): string {
  return `item/${category}/${encodeURIComponent(selector.toWellFormed())}`;
}

export function taskPath(
  task: string,
  operands: readonly string[] = [],
): string {
  const query = new URLSearchParams(
    operands.map((selector) => ["item", selector]),
  );
  return `task/${task}${query.size ? `?${query}` : ""}`;
}
