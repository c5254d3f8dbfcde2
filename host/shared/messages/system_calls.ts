// The calls between a sandbox and the broker.
import * as z from "zod";
import { Nothing, Params, QueryResult } from "./values.ts";

const Path = z.object({ path: z.string().max(4096) });

/** How many calls a sandbox may have under way with the broker. */
export const SYSTEM_WINDOW = 8;

/** What the broker serves to a sandbox. */
export const systemCalls = {
  readFile: { params: Path, result: z.string() },
  /** The file of one of the plugin's commands, in base64, or null if there is none. */
  currentFile: {
    params: z.object({ command: z.string(), params: Params }),
    result: z.string().nullable(),
  },
  listFolder: { params: Path, result: z.array(z.string()) },
  watch: { params: Path.extend({ id: z.int() }) },
  /** Reports any change whose event is still on its way, so that a read is never behind a write. */
  checkWatches: { params: Nothing },
  unwatch: { params: z.object({ id: z.int() }) },
  query: {
    params: z.object({ name: z.string(), params: Params }),
    result: QueryResult,
  },
  openStream: {
    params: z.object({ id: z.int(), name: z.string(), params: Params }),
  },
  /** Asks for the next piece of output. The first comes unasked. */
  readStream: { params: z.object({ id: z.int() }) },
  closeStream: { params: z.object({ id: z.int() }) },
} as const;

/** A piece of a stream's output, or its end. */
const StreamNews = z.union([
  z.object({ id: z.int(), text: z.string() }),
  z.object({ id: z.int(), exitCode: z.int(), stderr: z.string() }),
]);
export type StreamNews = z.infer<typeof StreamNews>;

/** What a sandbox serves to the broker. */
export const watcherCalls = {
  fileChanged: { params: z.object({ id: z.int() }) },
  streamed: { params: StreamNews },
} as const;
