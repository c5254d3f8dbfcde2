import type { Bundle } from "./bundle.ts";
import type { BundleLibrary } from "./bundle_library.ts";
import { classPath } from "./class_path.ts";
import type { Entry } from "./entry.ts";
import { type Keys, Layers, listOf } from "./layers.ts";
import { formatMessage } from "./message_format.ts";
import { quote, ResourceError } from "./resource_error.ts";
import {
  BOOLEAN,
  COLOR,
  FLOAT,
  FONT,
  type Font,
  INTEGER,
  NAME,
  pointsToPixels,
  type ValueType,
} from "./value_types.ts";

/** An icon as a resource names it: a class name or a path, and a size in CSS pixels. */
export interface Icon {
  name: string;
  width?: number;
  height?: number;
}

/** A Task's qualified name and its resources. */
interface TaskLoader {
  name: string;
  resources: ResourceStack;
}

const BASE_BUNDLE = "tickbird.SysadmUtilP";

/**
 * Bundles searched from the last pushed to the first.
 *
 * Each getter throws a `ResourceError` for a missing resource unless it is given a default, and
 * `undefined` counts as one. A resource that is present but faulty throws either way.
 */
export class ResourceStack {
  /** Ends the name of every bundle: `FooP.properties` belongs to `Foo`. */
  static readonly BUNDLE_SUFFIX: string = "P";
  /** Follows an icon's key to give its width in points. */
  static readonly ICON_WIDTH: string = ".iconWidth";
  /** Follows an icon's key to give its height in points. */
  static readonly ICON_HEIGHT: string = ".iconHeight";

  readonly locale: string;
  readonly #library: BundleLibrary;
  #layers: Layers;

  /** Starts with only `tickbird.SysadmUtilP`, if the library has it. A plugin need give no library: its own files are used. */
  constructor(
    library: BundleLibrary = classPath.library,
    locale: string = "en",
  ) {
    this.locale = locale;
    this.#library = library;
    const base = library.bundle(BASE_BUNDLE, locale);
    this.#layers = new Layers(base ? [base] : []);
  }

  /** A qualified name without its package. */
  static getClassName(qualifiedName: string): string {
    return qualifiedName.slice(qualifiedName.lastIndexOf(".") + 1);
  }

  /** The package of a qualified name, with its final dot. */
  static getPackageName(qualifiedName: string): string {
    return qualifiedName.slice(0, qualifiedName.lastIndexOf(".") + 1);
  }

  /** The member of `bytes` at the position of `input` in `strings`. Throws if there is none. */
  static mapStringToByte(
    input: string,
    strings: readonly string[],
    bytes: ArrayLike<number>,
  ): number {
    const byte = bytes[strings.indexOf(input)];
    if (byte !== undefined) return byte;
    const known = strings.slice(0, bytes.length).map(quote).join(", ");
    throw new ResourceError(`${quote(input)} is not one of ${known}`);
  }

  /** Puts a bundle on top and removes any other of that name. A name includes the final `P`. */
  pushBundle(nameOrBundle: string | Bundle): void {
    const bundle = typeof nameOrBundle === "string"
      ? this.#library.bundle(nameOrBundle, this.locale)
      : nameOrBundle;
    if (!bundle) {
      throw new ResourceError(`bundle ${nameOrBundle} does not exist`);
    }
    this.#layers = new Layers([
      bundle,
      ...this.#layers.bundles.filter(({ name }) => name !== bundle.name),
    ]);
  }

  /** Puts the bundles of `other` on top, in their order. Those already here stay where they are. */
  pushStack(other: ResourceStack | null | undefined): void {
    if (!other) return;
    const present = new Set(this.#layers.bundles.map(({ name }) => name));
    this.#layers = new Layers([
      ...other.#layers.bundles.filter(({ name }) => !present.has(name)),
      ...this.#layers.bundles,
    ]);
  }

  /** For `a.b.C`, pushes whichever exist of `a.PackageP`, `a.b.PackageP` and `a.b.C.PackageP`. */
  pushPackageBundles(qualifiedName: string): void {
    let prefix = "";
    for (const part of qualifiedName.split(".").filter(Boolean)) {
      prefix += `${part}.`;
      const name = `${prefix}Package${ResourceStack.BUNDLE_SUFFIX}`;
      const bundle = this.#library.bundle(name, this.locale);
      if (bundle) this.pushBundle(bundle);
    }
  }

  /** A copy; pushing on either leaves the other as it was. */
  clone(): ResourceStack {
    const copy = new ResourceStack(this.#library, this.locale);
    copy.#layers = this.#layers;
    return copy;
  }

  /** The names of the bundles, in search order. */
  toString(): string {
    return this.#layers.bundles.map(({ name }) => name).join(", ");
  }

  /** Whether any bundle defines any of the keys. */
  has(keys: Keys): boolean {
    return this.#layers.first(keys) !== undefined;
  }

  /** Every key once, those of higher bundles first. */
  keys(): string[] {
    const entries = this.#layers.bundles.flatMap((bundle) => bundle.entries());
    return [...new Set(entries.map(({ key }) => key))];
  }

  /** Fills in the resource as a `MessageFormat` pattern, in the stack's locale. */
  format(keys: Keys, ...args: readonly unknown[]): string {
    const pattern = this.getString(keys);
    try {
      return formatMessage(pattern, args, this.locale);
    } catch (error) {
      if (!(error instanceof ResourceError)) throw error;
      throw new ResourceError(error.reason, this.#layers.first(keys));
    }
  }

  /** The entries joined by commas. Beyond `most`, they are only counted, as in `a, b and 3 more`. */
  formatList(entries: readonly (string | number)[], most: number = 12): string {
    const named = entries.slice(0, most).join(", ");
    return entries.length > most
      ? this.format("List.more", named, entries.length - most)
      : named;
  }

  /** The value as the bundle holds it; macros are resolved if it is a string. */
  getObject(keys: Keys, fallback?: unknown): unknown;
  getObject(keys: Keys, ...fallback: unknown[]): unknown {
    const entry = this.#layers.first(keys);
    if (!entry) return this.#missing(keys, fallback);
    return typeof entry.value === "string"
      ? this.#layers.text(entry)
      : entry.value;
  }

  /** The text, with macros resolved and trailing blanks kept. */
  getString(keys: Keys): string;
  getString<D>(keys: Keys, fallback: D): string | D;
  getString(keys: Keys, ...fallback: unknown[]): unknown {
    const entry = this.#layers.first(keys);
    return entry ? this.#layers.text(entry) : this.#missing(keys, fallback);
  }

  /**
   * The values of `<key>0`, `<key>1` and so on, up to the first gap. The highest bundle with
   * `<key>0` hides the arrays below it; bundles above that one may change or append elements.
   */
  getStringArray(keys: Keys): string[];
  getStringArray<D>(keys: Keys, fallback: D): string[] | D;
  getStringArray(keys: Keys, ...fallback: unknown[]): unknown {
    const entries = this.#layers.array(keys);
    return entries?.map((entry) => this.#layers.text(entry)) ??
      this.#missing(firstElements(keys), fallback);
  }

  /** A decimal integer. */
  getInt(keys: Keys): number;
  getInt<D>(keys: Keys, fallback: D): number | D;
  getInt(keys: Keys, ...fallback: unknown[]): unknown {
    return this.#get(INTEGER, keys, fallback);
  }

  /** A finite decimal number. */
  getFloat(keys: Keys): number;
  getFloat<D>(keys: Keys, fallback: D): number | D;
  getFloat(keys: Keys, ...fallback: unknown[]): unknown {
    return this.#get(FLOAT, keys, fallback);
  }

  /** True for `true` in any case, and false for any other text. */
  getBoolean(keys: Keys): boolean;
  getBoolean<D>(keys: Keys, fallback: D): boolean | D;
  getBoolean(keys: Keys, ...fallback: unknown[]): unknown {
    return this.#get(BOOLEAN, keys, fallback);
  }

  /** Whole points, converted to CSS pixels. A numeric default is in points too. */
  getPixels(keys: Keys): number;
  getPixels<D>(keys: Keys, fallback: D): number | D;
  getPixels(keys: Keys, ...fallback: unknown[]): unknown {
    const points = this.#get(INTEGER, keys, fallback);
    return typeof points === "number" ? pointsToPixels(points) : points;
  }

  /** A colour in the syntax of Java's `Color.decode`, as `#rrggbb`. */
  getColor(keys: Keys): string;
  getColor<D>(keys: Keys, fallback: D): string | D;
  getColor(keys: Keys, ...fallback: unknown[]): unknown {
    return this.#get(COLOR, keys, fallback);
  }

  /** A font in the syntax of Java's `Font.decode`. */
  getFont(keys: Keys): Font;
  getFont<D>(keys: Keys, fallback: D): Font | D;
  getFont(keys: Keys, ...fallback: unknown[]): unknown {
    return this.#get(FONT, keys, fallback);
  }

  /** An icon's name, and the size given beside the key that was found. */
  getIcon(keys: Keys): Icon;
  getIcon<D>(keys: Keys, fallback: D): Icon | D;
  getIcon(keys: Keys, ...fallback: unknown[]): unknown {
    const entry = this.#layers.first(keys);
    if (!entry) return this.#missing(keys, fallback);
    const icon: Icon = { name: this.#decode(entry, NAME) };
    const width = this.getPixels(
      entry.key + ResourceStack.ICON_WIDTH,
      undefined,
    );
    const height = this.getPixels(
      entry.key + ResourceStack.ICON_HEIGHT,
      undefined,
    );
    if (width !== undefined) icon.width = width;
    if (height !== undefined) icon.height = height;
    return icon;
  }

  /** The Tasks named by an array, each with its own resources. */
  getTaskLoaders(keys: Keys): TaskLoader[];
  getTaskLoaders<D>(keys: Keys, fallback: D): TaskLoader[] | D;
  getTaskLoaders(keys: Keys, ...fallback: unknown[]): unknown {
    const entries = this.#layers.array(keys);
    return entries?.map((entry) => this.#taskLoader(entry)) ??
      this.#missing(firstElements(keys), fallback);
  }

  #get(type: ValueType<unknown>, keys: Keys, fallback: unknown[]): unknown {
    const entry = this.#layers.first(keys);
    return entry ? this.#decode(entry, type) : this.#missing(keys, fallback);
  }

  #missing(keys: Keys, fallback: readonly unknown[]): unknown {
    if (fallback.length > 0) return fallback[0];
    const [key, ...others] = listOf(keys);
    const nor = others.length > 0
      ? `, nor is ${others.map(quote).join(" or ")},`
      : "";
    const searched = this.toString() || "an empty stack";
    throw new ResourceError(`not defined${nor} in ${searched}`, { key });
  }

  #decode<T>(entry: Entry, type: ValueType<T>): T {
    const text = this.#layers.text(entry).trim();
    const value = type.decode(text);
    if (value !== undefined) return value;
    throw new ResourceError(`${quote(text)} is not ${type.expected}`, entry);
  }

  #taskLoader(entry: Entry): TaskLoader {
    const name = this.#decode(entry, NAME);
    const bundleName = name + ResourceStack.BUNDLE_SUFFIX;
    const bundle = this.#library.bundle(bundleName, this.locale);
    if (!bundle) {
      throw new ResourceError(
        `Task ${name} has no bundle ${bundleName}`,
        entry,
      );
    }
    const resources = new ResourceStack(this.#library, this.locale);
    resources.pushPackageBundles(name);
    resources.pushBundle(bundle);
    return { name, resources };
  }
}

function firstElements(keys: Keys): string[] {
  return listOf(keys).map((key) => `${key}0`);
}
