import * as z from "zod";

/**
 * Schemas for inputs that zod alone cannot describe. For the rest, use `z.string()`, `z.number()`,
 * `z.boolean()`, `z.enum()` and `z.iso.date()`.
 */
export const field = {
  /** Text that is hidden as it is typed. */
  password: (): z.ZodString =>
    z.string().min(1).meta({ input: "password", writeOnly: true }),
  /** Text of several lines. */
  multiline: (): z.ZodString => z.string().meta({ input: "multiline" }),
  /** Text that takes only the given characters, written as in a regular expression's `[...]`. */
  filtered: (characters: string): z.ZodString =>
    z.string().regex(new RegExp(`^[${characters}]*$`, "u")).meta({
      characters,
    }),
  /** The bytes of a file that the person chooses. On the wire they are base64. */
  file: (): z.ZodType<Uint8Array, string> =>
    z.base64().min(1).meta({ input: "file" }).transform((data) =>
      Uint8Array.fromBase64(data)
    ),
  /** The selector of one Item, chosen with a searchable picker. */
  item: (category: string): z.ZodString =>
    z.string().min(1).meta({ input: "item", category }),
  /** The selectors of any number of Items. */
  items: (category: string): z.ZodArray<z.ZodString> =>
    z.array(z.string().min(1)).meta({ input: "item", category }),
} as const;
