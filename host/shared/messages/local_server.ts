// The file in the state folder from which the command line learns how to reach the running server.
import * as z from "zod";

export const LOCAL_SERVER_FILE = "server.json";

export const LocalServer = z.object({
  pid: z.int(),
  /** Where to connect from this machine. */
  url: z.string(),
  /** Where people connect. */
  publicUrl: z.string(),
  fingerprint: z.string().optional(),
  localKey: z.string(),
  registry: z.string().optional(),
  /** How many times the server has finished a reload that it was asked for. */
  reloads: z.int().optional(),
  /** Why what the certificate's files hold is not served. */
  certificateFault: z.string().optional(),
});
export type LocalServer = z.infer<typeof LocalServer>;
