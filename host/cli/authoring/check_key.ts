// Whether one resource's key is spelt right, and whether what it names exists.
import type { BundleLibrary, ResourceStack } from "../../../resources/mod.ts";
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import { pictureOf } from "../../front/views/icons.ts";
import { wordsOf } from "../../front/views/words.ts";
import { own } from "../../shared/basics/own.ts";
import { privilegesOf } from "./check_manifest.ts";
import { meant } from "./finding.ts";
import type { Code } from "./inspect_code.ts";
import {
  CATEGORY_WORDS,
  CHOICES,
  CLASS_METHODS,
  FACET_WORDS,
  FIELD_WORDS,
  PLAIN_METHODS,
  PLAIN_WORDS,
  TREE_WORDS,
  VIEWS,
} from "./key_rules.ts";

export interface Surroundings {
  readonly manifest: Manifest;
  readonly library: BundleLibrary;
  /** Undefined if the code would not load. */
  readonly code?: Code;
  /** The qualified names of the plugin's Tasks, Tasksets and trees. */
  readonly names: readonly string[];
  /** The file's kind and short name, as `category` and `JobCategory`. */
  readonly folder: string;
  readonly owner: string;
  readonly resources: ResourceStack;
}

type Fault = string | undefined | false;

const withoutIndex = (word: string): string => word.replace(/\d+$/, "");

function misspelt(word: string, known: readonly string[]): Fault {
  const intended = known.includes(withoutIndex(word))
    ? undefined
    : meant(withoutIndex(word), known);
  return intended &&
    `${word} is not a key that Tickbird reads; did you mean ${intended}?`;
}

function notAmong(word: string, known: Iterable<string>, kind: string): Fault {
  const all = [...known];
  const intended = meant(word, all);
  return !all.includes(word) &&
    `there is no ${kind} ${word}${
      intended ? `; did you mean ${intended}?` : ""
    }`;
}

/** By the folder that holds their resource files. */
const KINDS = {
  category: "Category",
  task: "Task",
  metatask: "Taskset",
  tree: "tree",
};
type Kind = keyof typeof KINDS;

const LINK = /href=["']?(task|metatask|glossary|table|tree|item)\.([\w.-]+)/gi;

/** Another plugin's things cannot be known here, so only a name that is short or ours is held to account. */
function unknownName(
  name: string,
  kind: Kind,
  { manifest, names }: Surroundings,
): Fault {
  const categories = Object.keys(manifest.categories).map((short) =>
    `${manifest.name}.category.${short}`
  );
  const known = kind === "category"
    ? [...categories, ...manifest.permissions.categories]
    : names.filter((n) => n.startsWith(`${manifest.name}.${kind}.`));
  const label = KINDS[kind];
  if (!name.includes(".")) return notAmong(name, known.map(shortNameOf), label);
  return name.startsWith(`${manifest.name}.`) && notAmong(name, known, label);
}

function missingExport(
  className: string,
  method: string,
  { code, manifest }: Surroundings,
): Fault {
  if (
    !code ||
    (className.includes(".") && !className.startsWith(`${manifest.name}.`))
  ) return undefined;
  const methods = own(code.exports, shortNameOf(className));
  if (!methods) return `mod.ts does not export ${shortNameOf(className)}`;
  return !!method && !methods.includes(method) &&
    `the export ${shortNameOf(className)} has no method ${method}`;
}

function checkView(
  [view, word = "", ...rest]: string[],
  { prefix, value }: { prefix: string; value: string },
  around: Surroundings,
): Fault {
  const { resources } = around;
  const rules = VIEWS[view as keyof typeof VIEWS];
  if (!FACET_WORDS.includes(word) || rest.length === 0) {
    return misspelt(word, rules.words);
  }
  const listed = wordsOf(resources, `${prefix}.${rules.list}`);
  const name =
    listed.find((facet) => `${rest.join(".")}.`.startsWith(`${facet}.`)) ??
      rest[0] ?? "";
  const dangling = listed.length > 0 && notAmong(name, listed, rules.list);
  if (dangling) return dangling;

  const { key, defaultSuffix, method, coded } = rules.renderer;
  const className = resources.getString(
    `${prefix}.${key}`,
    around.owner + defaultSuffix,
  ).trim();
  if (word === "category") return unknownName(value, "category", around);
  if (word === "sort" && value === "sorter") {
    return missingExport(className, "compare", around);
  }
  if (word !== "method") {
    return own(CHOICES, word) && notAmong(value, CHOICES[word] ?? [], word);
  }
  if (coded.some((name) => name === value)) {
    return missingExport(className, method, around);
  }
  const lacking = ["category", "selector"].find((needed) =>
    !resources.has(`${prefix}.${needed}.${name}`)
  );
  if (value === "richText" && lacking) {
    return `the method richText needs ${view}.${lacking}.${name}`;
  }
  return notAmong(
    value,
    [...PLAIN_METHODS, ...coded],
    "method",
  );
}

function checkCategoryKey(
  key: string,
  value: string,
  around: Surroundings,
): Fault {
  const category = `${around.manifest.name}.category.${around.owner}`;
  if (!key.startsWith(`${category}.`)) {
    return /.\.(Item(Table|View)\.|categoryName$|nameAttr$)/.test(key) &&
      `it is never read, since it does not start with ${category}`;
  }
  const parts = key.slice(category.length + 1).split(".");
  const [word = "", next] = parts;
  if (word === "badge" && next === "tone") {
    return notAmong(value, CHOICES.tone ?? [], "tone");
  }
  return Object.hasOwn(VIEWS, word)
    ? checkView(parts, { prefix: `${category}.${word}`, value }, around)
    : misspelt(word, CATEGORY_WORDS);
}

function missingPrivilege(name: string, manifest: Manifest): Fault {
  const fault = notAmong(name, privilegesOf(manifest), "privilege");
  return fault && own(manifest.permissions.queries, name)
    ? `there is no privilege ${name}; the query ${name} would define it with "privilege": "${name}"`
    : fault;
}

function checkTaskKey(
  [first, second = "", third]: string[],
  value: string,
  around: Surroundings,
): Fault {
  const fields = around.folder === "task"
    ? around.code?.fields.get(around.owner)
    : undefined;
  if (first === "Field") {
    return (fields && notAmong(second, fields, "field")) ||
      misspelt(third ?? "", FIELD_WORDS);
  }
  if (first === "Command") {
    return notAmong(
      second,
      Object.keys(around.manifest.permissions.commands),
      "command",
    );
  }
  if (first !== "Task") return undefined;
  switch (withoutIndex(second)) {
    case "privList":
      return missingPrivilege(value, around.manifest);
    case "publicData":
      return fields && notAmong(value, fields, "field");
    case "operandTypeAccepted":
      return unknownName(value, "category", around);
    case "nextTask":
      return unknownName(value, "task", around);
  }
}

/** What the value refers to: a class, an icon, a glossary entry, or the targets of links. */
function checkReferences(
  parts: string[],
  value: string,
  around: Surroundings,
): Fault {
  const { resources, library } = around;
  const last = withoutIndex(parts.at(-1) ?? "");
  const glossary = (entry: string): Fault =>
    !resources.has([`glossary.${entry}`, entry]) &&
    `there is no glossary entry ${entry}`;
  if (Object.hasOwn(CLASS_METHODS, last)) {
    return missingExport(value, CLASS_METHODS[last] ?? "", around);
  }
  if (last === "glossary") return glossary(value.replace(/^glossary\./, ""));
  if (last === "level" && around.folder === "tree") {
    return unknownName(value, "category", around);
  }
  if (last === "target" && /^[\w-]+(\.[\w-]+)+$/.test(value)) {
    return missingExport(value, "", around);
  }
  const isIcon = parts.some((part) => /^(icon|\w+Icon)$/.test(part)) &&
    !/^icon(Width|Height)$/.test(last) && /^\S+[./]\S+$/.test(value);
  if (isIcon) {
    return pictureOf(library, { name: value }).fault?.replace(/^T/, "t");
  }
  return value.matchAll(LINK).map(([, kind = "", name = ""]) => {
    if (kind === "glossary") return glossary(name);
    return unknownName(name, kind in KINDS ? kind as Kind : "category", around);
  }).find(Boolean);
}

/** What is wrong with a resource that names something, where only that part of a page suffers. */
export function doubtAboutKey(
  key: string,
  value: string,
  around: Surroundings,
): Fault {
  if (/^Plugin\.(homePage|slot\.\w+\d)$/.test(key)) {
    return value.startsWith(`${around.manifest.name}.`)
      ? missingExport(value, "renderPage", around)
      : `the class must be one of this plugin's, starting with ${around.manifest.name}`;
  }
  if (key === "Plugin.installTask") {
    return unknownName(value, "task", around) ||
      (!around.resources.has(`${key}.field`) && `there is no ${key}.field`);
  }
  if (/^TaskManager\..+\.metataskItem\d+$/.test(key)) {
    return value.includes(".") && unknownName(value, "metatask", around);
  }
  if (around.folder === "tree" && /\.tree\d+$/.test(key)) {
    const level = `${around.owner}.${value}.level0`;
    return !around.resources.has(level) && `there is no ${level}`;
  }
  return key === "Task.operandTypeAccepted" && value.includes(".") &&
    !value.startsWith(`${around.manifest.name}.`) &&
    !around.manifest.permissions.categories.includes(value) &&
    `permissions.categories does not list ${value}`;
}

/** The fault of one resource, if it has one. `value` has its macros resolved. */
export function faultOfKey(
  key: string,
  value: string,
  around: Surroundings,
): Fault {
  const { folder, owner, resources } = around;
  const parts = key.split(".");
  const [first = "", second = ""] = parts;
  const [, base = "", index] =
    /^(.*\.(?:column|field|subset|privList|publicData|nextTask|tree|level|item))([1-9]\d*)$/
      .exec(key) ?? [];
  const before = index && `${base}${Number(index) - 1}`;
  if (before && !resources.has(before)) {
    return `it is never read, since there is no ${before}`;
  }
  return (folder === "category" && checkCategoryKey(key, value, around)) ||
    (folder === "tree" && first === owner &&
      misspelt(parts.at(-1) ?? "", TREE_WORDS)) ||
    (second && misspelt(second, own(PLAIN_WORDS, first) ?? [])) ||
    (second && folder === "task" &&
      misspelt(
        first,
        ["Task", "Field", "Section", "Page", "Command"].filter((word) =>
          Math.abs(word.length - first.length) < 2
        ),
      )) ||
    checkTaskKey(parts, value, around) || checkReferences(parts, value, around);
}
