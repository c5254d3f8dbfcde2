/** One typed value. Integers beyond 2^53 are bigints, and travel without loss. */
export type Attribute = string | number | bigint | boolean;

/** Values by name. An undefined value is a missing Attribute. */
export type Attributes = Readonly<Record<string, Attribute | undefined>>;

/** A thing that is administered, such as one account. */
export interface Item {
  /** Its unique name within its Category. */
  readonly selector: string;
  readonly attrs: Attributes;
}

/** Where an Item keeps a list of strings: a count, and keys numbered from 0. */
export interface Sequence {
  readonly count: string;
  readonly prefix: string;
}

/** The Attributes that store `values`, to be spread into an Item's own. */
export function writeSequence(
  { count, prefix }: Sequence,
  values: readonly string[],
): Attributes {
  const attrs: Record<string, Attribute> = { [count]: values.length };
  values.forEach((value, index) => attrs[prefix + index] = value);
  return attrs;
}

/** The strings that an Item stores as a Sequence; none if it has no count. */
export function readSequence(
  item: Item,
  { count, prefix }: Sequence,
): string[] {
  const values: string[] = [];
  const length = Number(attributeOf(item, count) ?? 0);
  for (let index = 0; index < length; index++) {
    const value = attributeOf(item, prefix + index);
    if (value === undefined) break;
    values.push(String(value));
  }
  return values;
}

/** Safe for names from outside, which could be `constructor`. */
export function attributeOf(item: Item, name: string): Attribute | undefined {
  return Object.hasOwn(item.attrs, name) ? item.attrs[name] : undefined;
}

/** Whether a value can be an Attribute's. Undefined stands for an absent one. */
export function isAttribute(value: unknown): value is Attribute | undefined {
  return typeof value === "string" || Number.isFinite(value) ||
    typeof value === "boolean" || typeof value === "bigint" ||
    value === undefined;
}

export function sameAttributes(a: Attributes, b: Attributes): boolean {
  if (a === b) return true;
  for (const key in a) if (a[key] !== b[key]) return false;
  for (const key in b) {
    if (a[key] === undefined && b[key] !== undefined) return false;
  }
  return true;
}

/** The default order of Items. */
export function bySelector(a: Item, b: Item): number {
  return a.selector < b.selector ? -1 : a.selector > b.selector ? 1 : 0;
}
