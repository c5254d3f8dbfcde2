// The resource keys that Tickbird reads. Plugins may have keys of their own beside them, so an unknown
// word is a fault only if it is nearly one of these.
import { Tone } from "../../../plugins/sdk/node.ts";
import { FACET_KINDS } from "../../front/views/facet_kinds.ts";

const words = (text: string): readonly string[] => text.trim().split(/\s+/);

export const CATEGORY_WORDS = words(`
  categoryName pluralCategoryName nameAttr nameRenderer NameRenderer icon categoryIcon iconBasedOn iconTone
  iconModifiers iconRenderer IconRenderer listed searchable searchAttr badge ownLabel ownIcon pageRenderer ItemTable ItemView`);

/** Those that are followed by a column's or field's name. */
export const FACET_WORDS = words(
  "label basedOn missing method format lookup tone category selector icon width alignment sort",
);

export const PLAIN_METHODS = words("toString lookup richText icon name");

export const VIEWS = {
  ItemTable: {
    list: "column",
    words: [
      ...FACET_WORDS,
      ...words("column columnRenderer defaultSort subset introText emptyText"),
    ],
    renderer: FACET_KINDS.ItemTable,
  },
  ItemView: {
    list: "field",
    words: [
      ...FACET_WORDS,
      ...words("field fieldRenderer additionalInfoRenderer"),
    ],
    renderer: FACET_KINDS.ItemView,
  },
} as const;

export const CHOICES: Readonly<Record<string, readonly string[]>> = {
  sort: words("lexical numeric sorter none"),
  alignment: words("left center right"),
  tone: Tone.options,
};

/** By the first word of the key. */
export const PLAIN_WORDS: Readonly<Record<string, readonly string[]>> = {
  Task: words(`
    shortName longName keywords icon privList publicData operandTypeAccepted minOperands maxOperands
    ProductAttributes productAttributes eventTimeout revertAfter titleFormat introText helpText okLabel destructive
    undoable harmless succeeded unchanged undone undoWarning doesNotApply nextTask`),
  Metatask: words("name description keywords icon text"),
  Plugin: words("section order label icon homePage slot installTask"),
};

export const FIELD_WORDS = words("label help placeholder choice");

export const TREE_WORDS = words(`
  title icon tree label level useAssoc parentAttr rootFilterAttr displayAttr displayAttrArg stateAttr blink itemComparator
  itemCompare background textColor selectColor rootFont childFont width height cellBorderWidth cellBorderHeight
  iconWidth iconHeight iconBlinkOnTime iconBlinkOffTime openedIcon closedIcon toolTipText`);

/** The method that the class named by a key must have, by the key's last word. */
export const CLASS_METHODS: Readonly<Record<string, string>> = {
  columnRenderer: "",
  fieldRenderer: "renderField",
  additionalInfoRenderer: "renderAdditionalInfo",
  nameRenderer: "renderName",
  NameRenderer: "renderName",
  iconRenderer: "renderIcon",
  IconRenderer: "renderIcon",
  itemComparator: "compare",
  itemCompare: "compare",
  pageRenderer: "renderPage",
  titleRenderer: "renderTitle",
  initPlugins: "init",
};
