// What a manifest asks for, as sentences that an administrator can judge.
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import type {
  Command,
  File,
  Invocation,
  Param,
  Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { isOpenEnded, SECRET_PLACES, seesSecrets, touches } from "./danger.ts";
import {
  type Grade,
  gradeCommand,
  gradeQuery,
  high,
  LOW,
  MEDIUM,
  root,
} from "./risk.ts";
import { escalationOf } from "./escalation.ts";
import { own } from "../../shared/basics/own.ts";
import { privilegeOf } from "../../shared/messages/rights.ts";
import type { Statement, Versions } from "../../shared/messages/statement.ts";

const MAX_DESCRIPTION_CHARS = 200;

function describeParam(
  [name, { optional: _, adminOnly, ...param }]: [string, Param],
): string {
  const { type, ...limits } = param;
  const bounds = Object.entries({ ...limits, adminOnly }).filter(([, value]) =>
    value !== false
  )
    .map(([key, value]) => value === true ? key : `${key} ${value}`);
  return `{${name}}: ${[type, ...bounds].join(", ")}`;
}

/** Every key that bears on who may run a program, as whom, or with what. */
const FACTS = [
  "stdin",
  "runAs",
  "asViewer",
  "self",
  "confirmWith",
  "item",
  "privilege",
  "underRoot",
] as const;

const lineOf = (program: string, args: Invocation["args"]): string =>
  [program, ...args.flat()].join(" ").replaceAll("{root}", "");

/** The author's words, on one short line, so that they cannot crowd out or reorder Tickbird's. */
function tidy(description: string): string | undefined {
  const line = description.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ").trim();
  return line.length > MAX_DESCRIPTION_CHARS
    ? `${line.slice(0, MAX_DESCRIPTION_CHARS).toWellFormed()}…`
    : line || undefined;
}

function programsOf({ check, through }: File): Statement["also"] {
  return [
    ...check
      ? [{ key: "check", subject: lineOf(check.program, check.args) }]
      : [],
    ...through
      ? (["read", "write", "remove"] as const).map((verb) => ({
        key: `through.${verb}`,
        subject: lineOf(through.program, through[verb]),
      }))
      : [],
  ];
}

function describeRun(
  template: Template & Partial<Command> & { asViewer?: boolean },
): Pick<Statement, "subject" | "description" | "also" | "detail"> {
  const { program, args, params, self, file, request } = template;
  // With `self` the sentence says "anyone", and so does not tell who may act on others' accounts.
  const facts = [...FACTS, ...self ? ["allow" as const] : []]
    .map((key) => [key, template[key]] as const)
    .filter(([, value]) => value)
    .filter(([, value]) => !Array.isArray(value) || value.length > 0)
    .map(([key, value]) => `${key} ${JSON.stringify(value)}`);
  if (file) facts.push(`mode ${file.mode}`);
  if (file?.secret) facts.push("secret");
  if (file?.through) {
    facts.push(`absent ${JSON.stringify(file.through.absent)}`);
  }
  return {
    subject: request
      ? `${request.method} ${request.path} (${request.socket})`
      : lineOf(file?.path ?? program, args),
    description: tidy(template.description),
    also: file && programsOf(file),
    detail:
      [...Object.entries(params).map(describeParam), ...facts].join("; ") ||
      undefined,
  };
}

/** The sentence for each built-in that reads the machine, and not Tickbird's own state. */
const READINGS: Readonly<Record<string, string>> = {
  "tickbird:kernel": "query.kernel",
  "tickbird:processes": "query.processes",
};

function describeQuery(
  query: Template & { reuse?: { whileUnchanged: readonly string[] } },
): Pick<Statement, "key" | "subject" | "description" | "also" | "detail"> {
  const { program, request, asRoot, runAs, reuse } = query;
  const kind = "stream" in query && query.stream ? "stream" : "query";
  const key = own(READINGS, program) ??
    (request ? "query.request" : asRoot || runAs ? `${kind}.root` : kind);
  // Whether an answer is a new one tells the plugin that one of these has changed.
  const also = reuse &&
    [{ key: "reuse", subject: reuse.whileUnchanged.join(", ") }];
  return { key, ...describeRun(query), also };
}

export function statementsOf(manifest: Manifest): Statement[] {
  const { read, queries, commands, network, categories } = manifest.permissions;
  const leak = seesSecrets(manifest) ? root("secrets") : undefined;
  const gradeOfQuery = (query: Template): Grade => {
    const grade = gradeQuery(query);
    const isWayOut = !grade.danger && !query.request && isOpenEnded(query);
    return isWayOut && leak || grade;
  };
  const ofGrant = (
    privilege: string | false | undefined,
    found: ReturnType<typeof escalationOf>,
  ): Pick<Statement, "escalation"> =>
    privilege && found
      ? { escalation: { privilege: `${manifest.name}.${privilege}`, ...found } }
      : {};
  return [
    ...Object.entries(commands).map(([name, command]): Statement => ({
      key: `${
        command.file ? "file" : command.request ? "request" : "command"
      }.${command.self ? "everyone" : command.allow}`,
      ...describeRun(command),
      ...gradeCommand(command),
      ...ofGrant(
        command.allow === "delegates" && privilegeOf(name, command),
        escalationOf(command, "command"),
      ),
    })),
    ...Object.values(queries).map((query): Statement => ({
      ...describeQuery(query),
      ...gradeOfQuery(query),
      ...ofGrant(query.privilege, escalationOf(query, "query")),
    })),
    ...read.map((subject) => ({
      key: subject.endsWith("/") ? "readFolder" : "read",
      subject,
      ...touches(subject, SECRET_PLACES) ? high("secretFile") : LOW,
    })),
    ...network.map((subject): Statement => ({
      key: "network",
      subject,
      ...leak ?? MEDIUM,
    })),
    ...categories.map((subject) => ({ key: "category", subject, ...LOW })),
    ...Object.entries(manifest.categories).filter(([, { everyone, owner }]) =>
      everyone || owner
    )
      .map(([subject, { everyone }]) => ({
        key: everyone ? "showsEveryone" : "showsOwners",
        subject,
        ...LOW,
      })),
    ...Object.keys(manifest.classes).map((subject) => ({
      key: "class",
      subject,
      ...LOW,
    })),
  ];
}

/** What the version that awaits approval asks for or, if there is none, the one that runs. */
export function statementsFor({ approved, offered }: Versions): Statement[] {
  const manifest = (offered ?? approved)?.manifest;
  const statements = manifest ? statementsOf(manifest) : [];
  if (!approved || !offered) return statements;
  // A grant that has only been reworded is the same grant.
  const essenceOf = (statement: Statement): string =>
    JSON.stringify({ ...statement, description: undefined });
  const known = new Set(statementsOf(approved.manifest).map(essenceOf));
  return statements.map((statement) => ({
    ...statement,
    isNew: !known.has(essenceOf(statement)),
  }));
}
