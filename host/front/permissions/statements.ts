// What a manifest asks for, as sentences that an administrator can judge.
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import type {
  Command,
  Param,
  Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { dangerOf, isOpenEnded, seesSecrets } from "./danger.ts";
import { escalationOf } from "./escalation.ts";
import { privilegeOf } from "../../shared/messages/rights.ts";
import type { Statement, Versions } from "../../shared/messages/statement.ts";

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
  "file",
] as const;

function describeRun(
  template: Template & Partial<Command> & { asViewer?: boolean },
): Pick<Statement, "subject" | "detail"> {
  const { program, args, params, self } = template;
  // With `self` the sentence says "anyone", and so does not tell who may act on others' accounts.
  const facts = [...FACTS, ...self ? ["allow" as const] : []]
    .map((key) => [key, template[key]] as const)
    .filter(([, value]) => value)
    .filter(([, value]) => !Array.isArray(value) || value.length > 0)
    .map(([key, value]) => `${key} ${JSON.stringify(value)}`);
  return {
    subject:
      (template.file
        ? [template.file.path]
        : template.request
        ? Object.values(template.request)
        : [program, ...args.flat()]).join(" ").replaceAll("{root}", ""),
    detail:
      [...Object.entries(params).map(describeParam), ...facts].join("; ") ||
      undefined,
  };
}

export function statementsOf(manifest: Manifest): Statement[] {
  const { read, queries, commands, network, categories } = manifest.permissions;
  const leak = seesSecrets(manifest) ? "secrets" : undefined;
  const ofGrant = (
    privilege: string | false | undefined,
    found: ReturnType<typeof escalationOf>,
  ): Pick<Statement, "escalation"> =>
    privilege && found
      ? { escalation: { privilege: `${manifest.name}.${privilege}`, ...found } }
      : {};
  return [
    ...Object.entries(commands).map(([name, command]): Statement => ({
      key: `${command.file ? "file" : "command"}.${
        command.self ? "everyone" : command.allow
      }`,
      ...describeRun(command),
      danger: dangerOf(command, "command"),
      ...ofGrant(
        command.allow === "delegates" && privilegeOf(name, command),
        escalationOf(command, "command"),
      ),
    })),
    ...Object.values(queries).map((query): Statement => ({
      key: query.asRoot || query.runAs ? "query.root" : "query",
      ...describeRun(query),
      danger: dangerOf(query, "query") ??
        (isOpenEnded(query) ? leak : undefined),
      ...ofGrant(query.privilege, escalationOf(query, "query")),
    })),
    ...read.map((subject) => ({
      key: subject.endsWith("/") ? "readFolder" : "read",
      subject,
    })),
    ...network.map((subject): Statement => ({
      key: "network",
      subject,
      danger: leak,
    })),
    ...categories.map((subject) => ({ key: "category", subject })),
    ...Object.entries(manifest.categories).filter(([, { everyone, owner }]) =>
      everyone || owner
    )
      .map(([subject, { everyone }]) => ({
        key: everyone ? "showsEveryone" : "showsOwners",
        subject,
      })),
    ...Object.keys(manifest.classes).map((subject) => ({
      key: "class",
      subject,
    })),
  ];
}

/** What the version that awaits approval asks for or, if there is none, the one that runs. */
export function statementsFor({ approved, offered }: Versions): Statement[] {
  const manifest = (offered ?? approved)?.manifest;
  const statements = manifest ? statementsOf(manifest) : [];
  if (!approved || !offered) return statements;
  const known = new Set(
    statementsOf(approved.manifest).map((statement) =>
      JSON.stringify(statement)
    ),
  );
  return statements.map((statement) => ({
    ...statement,
    isNew: !known.has(JSON.stringify(statement)),
  }));
}
