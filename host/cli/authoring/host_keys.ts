// Whether Tickbird itself reads a key, in the file where it stands and with the keys that stand beside it.
import { HOST_PACKAGE } from "../../../resources/resource_sets.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import { own } from "../../shared/basics/own.ts";
import { wordsOf } from "../../front/views/words.ts";
import type { Surroundings } from "./check_key.ts";
import { FACET_WORDS, PLAIN_WORDS, VIEWS } from "./key_rules.ts";

/** A pattern for whole keys. Blanks separate its alternatives, `#` is an index and `*` any text. */
function keys(text: string): RegExp {
  const alternatives = text.trim().split(/\s+/).map((key) =>
    key.replaceAll(".", "\\.").replaceAll("#", "\\d+").replaceAll("*", ".+")
  );
  return new RegExp(`^(?:${alternatives.join("|")})$`);
}

const TASK_ARRAYS = /^(privList|publicData|nextTask|[pP]roductAttributes)$/;
const TASK = keys(`
  Task.(${
  PLAIN_WORDS.Task?.map((word) => TASK_ARRAYS.test(word) ? `${word}#` : word)
    .join("|")
})
  Field.*.(label|help|placeholder|choice.*) Section.*.title Page.*.(title|introText) Command.* Verify.*`);
const TASKSET = keys(`Metatask.(${PLAIN_WORDS.Metatask?.join("|")})`);
const PACKAGE = keys(`
  Plugin.(section|order|label|icon|homePage|homePage.title|homePage.icon|slot.*#)
  Plugin.installTask Plugin.installTask.field`);
const TASK_MANAGER = keys(`
  TaskManager.(frameTitle|titleRenderer|initPlugins#|buttonItem#|buttonItem#.target)
  TaskManager.TOC.(title|background|titleColor|itemColor|titleFont|itemFont|item#|item#.(title|icon|target))
  TaskManager.*.(title|introText|metatasksText|metataskItem#|taskGroup#)`);
const BESIDE_CATEGORY = keys("ItemViewPanel.(width|height) Attribute.*");
const CATEGORY = keys(`
  categoryName pluralCategoryName nameAttr [nN]ameRenderer [iI]conRenderer icon categoryIcon ownLabel ownIcon
  iconBasedOn iconModifiers# listed searchable searchAttr# pageRenderer badge.(attr|label|tone.*)
  ItemTable.(column#|columnRenderer|defaultSort|introText|emptyText|subset#|filter.*.(label|any|choice.*))
  ItemView.(field#|fieldRenderer|additionalInfoRenderer)`);
const TREE = keys(`
  title icon listed tree# background textColor selectColor rootFont childFont width height toolTipText
  cellBorder(Width|Height) icon(Width|Height) iconBlink(On|Off)Time (opened|closed)Icon`);
const OF_ONE_TREE = keys(
  "label parentAttr level# level#.(useAssoc|rootFilterAttr)",
);
const OF_ONE_LEVEL = keys(
  "displayAttr displayAttrArg# stateAttr *.blink itemCompar(e|ator)",
);

/** The keys of a column or field that only some methods read. */
const METHODS_THAT_READ: Readonly<Record<string, readonly string[]>> = {
  format: ["toString"],
  lookup: ["lookup", "icon"],
  tone: ["lookup"],
  category: ["richText"],
  selector: ["richText"],
  icon: ["icon"],
};
/** What may follow the name of a column or field. Nothing may, unless it is listed here. */
const AFTER_FACET: Readonly<Record<string, RegExp>> = {
  label: /^(\.label|\.glossary)?$/,
  lookup: /^\./,
  tone: /^\./,
  icon: /^(\.|$)/,
};

/** What follows `prefix` and a dot, if the key starts with them. */
function after(prefix: string, key: string): string | undefined {
  return key.startsWith(`${prefix}.`)
    ? key.slice(prefix.length + 1)
    : undefined;
}

function isFacetKey(
  rest: string,
  category: string,
  { resources }: Surroundings,
): boolean {
  const [view = "", word = "", ...more] = rest.split(".");
  const prefix = `${category}.${view}`;
  const tail = more.join(".");
  const rules = own(VIEWS, view) as
    | typeof VIEWS["ItemTable" | "ItemView"]
    | undefined;
  if (!rules || !tail) return false;
  const isTable = view === "ItemTable";
  if (word === "subset") {
    return isTable &&
      wordsOf(resources, `${prefix}.subset`).some((name) =>
        /^(label|attr|value)$/.test(after(name, tail) ?? "")
      );
  }
  if (!FACET_WORDS.includes(word)) return false;
  if (!isTable && /^(width|alignment|sort)$/.test(word)) return false;
  const listed = wordsOf(resources, `${prefix}.${rules.list}`);
  const names = listed.length > 0 ? listed : [tail, more[0] ?? ""];
  return names.some((name) => {
    const method = resources.getString(`${prefix}.method.${name}`, "toString");
    const suffix = tail.slice(name.length);
    return tail.startsWith(name) &&
      (own(AFTER_FACET, word) ?? /^$/).test(suffix) &&
      !(isTable && word === "label" && suffix === ".glossary") &&
      (own(METHODS_THAT_READ, word)?.includes(method.trim()) ?? true);
  });
}

function isCategoryKey(key: string, around: Surroundings): boolean {
  const { manifest, owner, resources } = around;
  const names = owner === "Package"
    ? Object.keys(manifest.categories)
    : [owner];
  return BESIDE_CATEGORY.test(key) || names.some((name) => {
    const category = `${manifest.name}.category.${name}`;
    const rest = after(category, key) ?? "";
    if (/^icon(Tone)?\./.test(rest)) {
      return resources.has(`${category}.iconBasedOn`);
    }
    return CATEGORY.test(rest) || isFacetKey(rest, category, around);
  });
}

function isTreeKey(key: string, around: Surroundings): boolean {
  const { manifest, names, owner, resources } = around;
  const panes = owner === "Package"
    ? names.filter((name) => after(`${manifest.name}.tree`, name)).map(
      shortNameOf,
    )
    : [owner];
  return panes.some((pane) => {
    const rest = after(pane, key) ?? "";
    const trees = wordsOf(resources, `${pane}.tree`);
    const isOfLevel = (level: string): boolean =>
      OF_ONE_LEVEL.test(
        after(level, rest) ??
          (level.includes(".")
            ? ""
            : rest.split(`.category.${level}.`)[1] ?? ""),
      );
    return TREE.test(rest) ||
      trees.some((tree) =>
        OF_ONE_TREE.test(after(tree, rest) ?? "") ||
        wordsOf(resources, `${pane}.${tree}.level`).some(isOfLevel)
      );
  });
}

/** A package's file lies under those of everything in its folder, so it may hold their keys. */
export function isHostKey(key: string, around: Surroundings): boolean {
  const { folder, owner, library, resources } = around;
  const serves = (kind: string): boolean =>
    folder === kind || (folder === "" && owner === "Package");
  const [, icon] = /^(.+)\.icon(?:Width|Height)$/.exec(key) ?? [];
  const hasDefault = ["SysadmUIP", "SysadmUtilP"].some((name) =>
    library.bundle(`${HOST_PACKAGE}.${name}`, "en")?.get(key)
  );
  return hasDefault || (!!icon && resources.has(icon)) ||
    (serves("task") && TASK.test(key)) ||
    (serves("metatask") && TASKSET.test(key)) ||
    (serves("category") && isCategoryKey(key, around)) ||
    (serves("tree") && isTreeKey(key, around)) ||
    (folder === "" && owner === "Package" && PACKAGE.test(key)) ||
    (/^(Package|TaskManager)$/.test(owner) && TASK_MANAGER.test(key));
}
