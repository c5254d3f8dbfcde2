// The calls between the front and the broker.
import * as z from "zod";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import {
  CommandCall,
  Pending,
  Plan,
  Preview,
  RequestMark,
  RevertAfter,
  Run,
  ShortTexts,
  Subject,
} from "./run.ts";
import {
  FileSet,
  Nothing,
  Params,
  QueryResult,
  WireProblem,
} from "./values.ts";
import { Statement, Versions } from "./statement.ts";
import { signInCalls, Token, token } from "./sign_in_calls.ts";

export const Listener = z.object({
  host: z.string(),
  port: z.int(),
  tls: z.boolean(),
  /** Set once it listens, if the name `localhost` leads to it and to nobody else. */
  isLocalhost: z.boolean().optional(),
});
export type Listener = z.infer<typeof Listener>;

export const PemPair = z.object({ cert: z.string(), key: z.string() });
export type PemPair = z.infer<typeof PemPair>;

/** Task Groups and shelves: by folder, the qualified Task names in key order. */
export const TaskFolders = z.record(z.string(), z.array(z.string()));
export type TaskFolders = z.infer<typeof TaskFolders>;

/** By `<kind>/<short name>`, the qualified name that it first meant on this machine. */
export const Meanings = z.record(z.string(), z.string());
export type Meanings = z.infer<typeof Meanings>;

export const PluginFiles = z.object({
  manifest: Manifest,
  /** Resource files and pictures. The front never gets a plugin's code. */
  files: FileSet,
  isThirdParty: z.boolean(),
});
export type PluginFiles = z.infer<typeof PluginFiles>;

/** All that the front knows of the machine: it can read no file. */
export const Boot = z.object({
  listeners: z.array(Listener),
  tls: PemPair.optional(),
  publicUrl: z.string().optional(),
  product: z.string().optional(),
  /** The user whom the server runs as, unless that is root. */
  unprivileged: z.string().optional(),
  root: z.string().optional(),
  practice: z.boolean(),
  allowDispatcher: z.boolean(),
  assets: FileSet,
  bundles: FileSet,
  plugins: z.array(PluginFiles),
  folders: TaskFolders,
  meanings: Meanings,
});
export type Boot = z.infer<typeof Boot>;

const RunName = Token.extend({ id: z.string() });
const requestId = z.string().min(1).max(200);

const About = Token.extend({
  plugin: z.string(),
  task: z.string().max(300),
  title: z.string().max(300),
  titles: ShortTexts.optional(),
  subject: Subject.optional(),
});
const Confirmation = {
  digest: z.string().optional(),
  requestId: requestId.optional(),
  /** Seconds after which the change is reverted unless kept. Only the Task's default may be passed over. */
  probation: z.object({ seconds: RevertAfter, isDefault: z.boolean() })
    .optional(),
  /** The front's name for the plan, and `runsEnded` from before it began to make it. */
  planned: z.object({ planId: z.string().max(100), runsEnded: z.int() }),
};

/** `ticket` acts for the run's owner until the run is settled. A retried request gets none. */
export const Started = z.object({ run: Run, ticket: token.optional() });
export type Started = z.infer<typeof Started>;

export const UndoPreview = Preview.extend({
  calls: z.array(CommandCall),
  /** Set if the undo may overwrite a later run. It then runs only with this preview's digest. */
  caution: WireProblem.optional(),
  /** Whether the undo can itself be reverted unless kept. */
  revertible: z.boolean(),
});
export type UndoPreview = z.infer<typeof UndoPreview>;

export const Settlement = z.object({
  ticket: token,
  /** Why a run whose commands all succeeded did not have its effect. */
  problem: WireProblem.optional(),
  /** How the run left its Items. */
  seal: z.object({
    fingerprint: z.string().max(100),
    traces: ShortTexts.optional(),
    confirmed: z.boolean(),
  }).optional(),
});
export type Settlement = z.infer<typeof Settlement>;

/** A Task's plan as it is now. For an undo, which is only checked again, there is none. */
export const Replanned = z.object({ steps: Plan, subject: Subject.optional() })
  .nullable();
export type Replanned = z.infer<typeof Replanned>;

/** What the broker serves to the front. */
export const brokerCalls = {
  ...signInCalls,

  query: {
    params: Token.extend({
      plugin: z.string(),
      name: z.string(),
      params: Params,
    }),
    result: QueryResult,
  },
  preview: {
    params: Token.extend({ plugin: z.string(), steps: Plan }),
    result: Preview,
  },
  /** Replies once the entry is durable; `runChanged` follows the rest. */
  run: {
    params: About.extend({
      steps: Plan,
      mark: RequestMark.optional(),
      ...Confirmation,
    }),
    result: Started,
  },
  /** Logs a refusal that the front made on the broker's rules. */
  refuse: {
    params: About.extend({
      problem: WireProblem,
      undoes: z.string().optional(),
    }),
  },
  /** Runs any commands as root, if the server was started to allow that. */
  startJob: {
    params: Token.extend({
      job: z.string().max(200),
      commands: z.array(z.array(z.string()).min(1)).min(1).max(100),
    }),
    result: Started,
  },
  previewUndo: {
    params: RunName,
    result: UndoPreview,
  },
  undo: { params: RunName.extend(Confirmation), result: Started },
  cancel: { params: RunName },
  getRun: { params: RunName, result: Run },
  findRun: { params: Token.extend({ requestId }), result: Run.nullable() },
  /** `connected` is when the connection that asks was made, in milliseconds since 1970. */
  keep: { params: RunName.extend({ connected: z.number() }) },
  /** Replies with the run that reverted it, once that has ended. */
  revert: { params: RunName, result: Run },
  pending: { params: Token, result: z.array(Pending) },
  awaitRun: { params: RunName, result: Run },
  /** `secret` is one that the run has made, such as an API token, and is given only here. */
  settleRun: {
    params: Settlement,
    result: Run.extend({ secret: z.string().optional() }),
  },

  startSandbox: { params: z.object({ id: z.int(), plugin: z.string() }) },
  stopSandbox: {
    params: z.object({ id: z.int(), failure: z.string().optional() }),
  },
  /** The programs that a plugin's manifest names and this machine now lacks. */
  missingPrograms: {
    params: z.object({ plugin: z.string() }),
    result: z.array(z.string()),
  },
  /** Notes something that a plugin tried and the front refused. */
  denied: { params: z.object({ plugin: z.string(), attempt: z.string() }) },
} as const;

/** What the front serves to the broker. */
export const frontCalls = {
  boot: { params: Boot, result: z.array(Listener) },
  /** Refuses a pair with which TLS does not work, and then keeps the one that it has. */
  useCertificate: { params: PemPair.extend({ keyFile: z.string() }) },
  /** Each plugin in `changed` is gone, or is replaced by the one of its name in `plugins`. */
  pluginsChanged: {
    params: z.object({
      changed: z.array(z.string()),
      plugins: z.array(PluginFiles),
      folders: TaskFolders,
      meanings: Meanings,
    }),
  },
  /** What a plugin asks for, as shown for approval. Working that out needs no root. */
  statementsFor: { params: Versions, result: z.array(Statement) },
  /** A run's turn has come, and its plan may be stale. `active` names the runs that have not ended. */
  replan: {
    params: z.object({
      planId: z.string(),
      ticket: token,
      active: z.array(z.string()),
    }),
    result: Replanned,
  },
  /** Some session may have ended, or some user's rights changed. */
  rightsChanged: { params: Nothing },
  runChanged: { params: z.object({ id: z.string() }) },
  sandboxExited: { params: z.object({ id: z.int(), reason: z.string() }) },
} as const;
