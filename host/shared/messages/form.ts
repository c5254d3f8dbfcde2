// A Task's inputs, as its sandbox lays them out.
import * as z from "zod";
import { Node } from "../../../plugins/sdk/node.ts";

export const Input = z.object({
  type: z.literal("input"),
  name: z.string(),
  kind: z.enum([
    "text",
    "password",
    "number",
    "date",
    "checkbox",
    "choice",
    "multiline",
    "item",
    "file",
  ]),
  label: z.string(),
  required: z.boolean(),
  help: z.string().optional(),
  placeholder: z.string().optional(),
  /** The characters that a filtered text takes, as in a regular expression's `[...]`. */
  characters: z.string().optional(),
  choices: z.array(z.object({ value: z.string(), label: z.string() }))
    .optional(),
  category: z.string().optional(),
  multiple: z.boolean().optional(),
});
export type Input = z.infer<typeof Input>;

/** `Shown` is a plugin's Node on the way to the front, and a drawable one on the way out. */
export type Part<Shown> =
  | Input
  | { type: "show"; node: Shown }
  | {
    type: "section";
    title: string;
    collapsed: boolean;
    parts: Part<Shown>[];
  };

export const Parts: z.ZodType<Part<Node>[]> = z.lazy(() =>
  z.array(z.discriminatedUnion("type", [
    Input,
    z.object({ type: z.literal("show"), node: Node }),
    z.object({
      type: z.literal("section"),
      title: z.string(),
      collapsed: z.boolean(),
      parts: Parts,
    }),
  ]))
);

export const Page = z.object({
  name: z.string(),
  title: z.string(),
  allowTurnPageOnError: z.boolean(),
  parts: Parts,
});
export type Page<Shown> = Omit<z.infer<typeof Page>, "parts"> & {
  parts: Part<Shown>[];
};

export function inputsOf<Shown>(parts: readonly Part<Shown>[]): Input[] {
  return parts.flatMap((part) =>
    part.type === "input"
      ? [part]
      : part.type === "section"
      ? inputsOf(part.parts)
      : []
  );
}
