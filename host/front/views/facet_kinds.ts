/** How a column and a field each name the code that draws them. */
export const FACET_KINDS = {
  ItemTable: {
    coded: ["stringRenderer", "richTextRenderer", "componentRenderer"],
    method: "renderCell",
    key: "columnRenderer",
    defaultSuffix: "ColumnRenderer",
  },
  ItemView: {
    coded: ["renderer"],
    method: "renderField",
    key: "fieldRenderer",
    defaultSuffix: "FieldRenderer",
  },
} as const;
