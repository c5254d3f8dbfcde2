// Categories whose resources use every key of the ItemTable, some of them wrongly.
import { categoryFile, dataPlugin, svg } from "../support/views.ts";

export const THINGS = {
  a: {
    name: "Ärger",
    type: "Clock",
    size: 10,
    owner: "b",
    when: "2030-01-02T12:00:00Z",
  },
  b: { name: "<b>zoo</b> {0} ${C}", type: "Printer", size: 9, owner: "a/b c" },
  c: { name: "bell", type: "Odd", size: 100.5 },
  d: { name: "=cmd()" },
};

export const COLUMNS = [
  "name",
  "kind",
  "owner",
  "ball",
  "plain",
  "rich",
  "node",
  "size",
  "sizeText",
  "when",
];

export const TABLES = dataPlugin({
  categories: {
    ThingCategory: THINGS,
    BareCategory: THINGS,
    DefaultCategory: THINGS,
    FaultyCategory: THINGS,
    LostCategory: THINGS,
  },
  files: {
    "images/red.svg": svg("red"),
    "images/other.gif": "GIF89a",
    ...categoryFile(
      "ThingCategory",
      `
        C.pluralCategoryName = Things
        ${COLUMNS.map((name, index) => `T.column${index} = ${name}`).join("\n")}
        T.label.name = Name
        T.label.kind.label = Kind
        T.label.ball =
        T.basedOn.kind = type
        T.method.kind = lookup\x20
        T.lookup.kind.Clock = Reloj
        T.lookup.kind.Printer = Impresora
        T.tone.kind.Printer = warning
        T.missing.kind = (Desconocido)
        T.method.owner = richText
        T.category.owner = BareCategory
        T.selector.owner = owner
        T.basedOn.ball = type
        T.method.ball = icon
        T.icon.ball.Clock = /test/data/images/red.svg
        T.icon.ball = /test/data/images/other.gif
        T.method.plain = stringRenderer
        T.method.rich = richTextRenderer
        T.method.node = componentRenderer
        T.columnRenderer = \${C}Renderers
        T.basedOn.sizeText = size
        T.format.when = {0,date,yyyy}
        T.width.name = 150
        T.alignment.size = right
        T.alignment.kind = center
        T.sort.name = lexical
        T.sort.size = numeric
        T.sort.sizeText = lexical
        T.sort.plain = sorter
        T.sort.ball = none
        T.introText = Some <B>things</B>
        T.emptyText = No things.
        C.searchAttr0 = type
        Cell.prefix = is`,
    ),
    "category/ThingCategoryP_es.properties":
      "${T}.label.name = Nombre\nCell.prefix = es",
    ...categoryFile(
      "DefaultCategory",
      `
        T.column0 = x
        T.method.x = stringRenderer
        T.defaultSort = -name
        T.subset0 = clocks
        T.subset1 = all
        T.subset.clocks.label = Clocks
        T.subset.clocks.attr = type
        T.subset.clocks.value = Clock
        ItemTable.titleFormatString = {1}: {0}`,
    ),
    ...categoryFile(
      "FaultyCategory",
      `
        ${
        [
          "name",
          "throws",
          "hangs",
          "garbage",
          "promise",
          "method",
          "macro",
          "icon",
        ].map((name, index) => `T.column${index} = ${name}`).join("\n")
      }
        ${
        ["throws", "hangs", "garbage", "promise"].map((name) =>
          `T.method.${name} = componentRenderer`
        ).join("\n")
      }
        T.sort.throws = sorter
        T.method.method = shout
        T.method.macro = lookup
        T.basedOn.macro = type
        T.lookup.macro.Clock = \${Nowhere}
        T.method.icon = icon
        T.basedOn.icon = type
        T.icon.icon = /test/data/images/absent.gif`,
    ),
    ...categoryFile(
      "LostCategory",
      "T.column0 = name\nT.column1 = x\nT.method.x = stringRenderer",
    ),
  },
  code: `
      export const ThingCategoryRenderers = {
        renderCell: ({ attrs }, { name, resources }) => ({
          plain: () => resources.getString("Cell.prefix") + " " + attrs.name,
          rich: () => ui.richText("<I><a href=item.BareCategory/{0}>{0}</a></I>", attrs.name),
          node: () => attrs.size && ui.meter(attrs.size / 200, { text: "full" }),
        })[name](),
        compare: (a, b) => b.attrs.name.length - a.attrs.name.length,
      };
      let calls = 0;
      export const DefaultCategoryColumnRenderer = { renderCell: () => "call " + ++calls };
      export const FaultyCategoryColumnRenderer = {
        renderCell({ selector }, { name }) {
          if (selector !== "b") return "fine";
          if (name === "throws") throw new Error("out of ink");
          while (name === "hangs");
          return name === "garbage" ? { type: "script", src: "x" } : Promise.resolve("late");
        },
        compare() { throw new Error("no order"); },
      };`,
});
