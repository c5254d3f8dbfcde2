// A Form sends only what the person changed, so that it cannot put back what someone else has.

export type Edits = Readonly<Record<string, unknown>>;

/** Stands for a date of which only a part is typed. No schema for a date takes it. */
export const HALF_TYPED = "half-typed";

interface ListChange {
  readonly add: readonly string[];
  readonly remove: readonly string[];
}

export function listOf(value: unknown): string[] {
  return Array.isArray(value)
    ? value
    : `${value ?? ""}`.split(",").filter(Boolean);
}

function isListChange(edit: unknown): edit is ListChange {
  return !!edit && typeof edit === "object" && "add" in edit;
}

/** What turns `prefilled` into `value`; undefined if they are the same. */
export function editOf(value: unknown, prefilled: unknown): unknown {
  if (!Array.isArray(value)) {
    return `${value}` === `${prefilled ?? ""}` ? undefined : value;
  }
  const [before, after] = [new Set(listOf(prefilled)), new Set(value)];
  const add = [...after.difference(before)];
  const remove = [...before.difference(after)];
  return add.length + remove.length > 0 ? { add, remove } : undefined;
}

export function edited(prefilled: unknown, edit: unknown): unknown {
  if (!isListChange(edit)) return edit ?? prefilled;
  return [...new Set([...listOf(prefilled), ...edit.add])].filter((entry) =>
    !edit.remove.includes(entry)
  );
}
