import * as z from "zod";

/** The states that colour can stand for. */
export const Tone = z.enum([
  "neutral",
  "accent",
  "success",
  "warning",
  "danger",
]);
/** A state that colour stands for. */
export type Tone = z.infer<typeof Tone>;
