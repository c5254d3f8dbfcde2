// What a manifest asks for, in a form that can be put into words for an administrator.
import * as z from "zod";
import { Manifest } from "../../../plugins/sdk/manifest.ts";

/** Why a grant amounts to root. */
export const Danger = z.enum([
  "interpreter",
  "freeForm",
  "systemFiles",
  "power",
  "tickbird",
  "unconfirmed",
  "secrets",
  "rootFile",
  "checker",
  "engine",
]);
export type Danger = z.infer<typeof Danger>;

/** How much a grant trusts the plugin with, from the least to the most. */
export const Risk = z.enum(["low", "medium", "high", "root"]);

/** Why a grant that does not amount to root has its grade. */
export const Concern = z.enum([
  "reads",
  "network",
  "data",
  "services",
  "settings",
  "secretFile",
  "socket",
  "containers",
]);
export type Concern = z.infer<typeof Concern>;

/** How a delegate could come by root through a privilege. */
export const Escalation = z.object({
  privilege: z.string(),
  way: z.enum(["program", "units", "files", "software", "accounts"]),
  /** Set if a limit to named Items closes the way: the Items that still open it. */
  items: z.array(z.string()).optional(),
});
export type Escalation = z.infer<typeof Escalation>;

/** The sentence is the resource `Permission.<key>`, and its warning `Danger.<danger>` or `Concern.<concern>`. */
export const Statement = z.object({
  key: z.string(),
  subject: z.string(),
  /** What the plugin's author says that it does. */
  description: z.string().optional(),
  /** Further sentences, about the programs that check or own a file. */
  also: z.array(z.object({ key: z.string(), subject: z.string() })).optional(),
  /** Whatever else makes this grant what it is, so that a change to it shows as new. */
  detail: z.string().optional(),
  risk: Risk,
  danger: Danger.optional(),
  concern: Concern.optional(),
  /** What a grant of its privilege leads to. `danger` is about trusting the plugin, and this a delegate. */
  escalation: Escalation.optional(),
  /** An update asks for it, and the approved version did not. */
  isNew: z.boolean().optional(),
});
export type Statement = z.infer<typeof Statement>;

/** The manifests of the version of a plugin that runs, and of the one that awaits approval. */
export const Versions = z.object({
  approved: z.object({ manifest: Manifest }).optional(),
  offered: z.object({ manifest: Manifest }).optional(),
});
export type Versions = z.infer<typeof Versions>;
