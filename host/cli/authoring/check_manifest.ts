import { decodeText } from "../../../resources/mod.ts";
import { API_VERSION, Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { MANIFEST_FILE } from "../../broker/plugin_store/discover.ts";
import { privilegeOf, queryPrivileges } from "../../shared/messages/rights.ts";
import { wordIssue } from "../../shared/pipes/parse.ts";
import { type Finding, lineOfPath, meant } from "./finding.ts";

function commandPrivileges({ permissions }: Manifest): string[] {
  return Object.entries(permissions.commands).map(([name, command]) =>
    privilegeOf(name, command)
  );
}

export function privilegesOf(manifest: Manifest): Set<string> {
  return new Set([
    ...commandPrivileges(manifest),
    ...queryPrivileges(manifest),
  ]);
}

/** Every fault of a manifest, and the manifest itself if it parses. */
export function checkManifest(
  bytes: Uint8Array | undefined,
): { manifest?: Manifest; findings: Finding[] } {
  const text = decodeText(bytes ?? new Uint8Array());
  const at = (path: readonly PropertyKey[], message: string): Finding => (
    {
      file: MANIFEST_FILE,
      line: lineOfPath(text, path),
      message: [path.join("."), message].filter(Boolean).join(": "),
    }
  );
  if (!bytes) return { findings: [at([], "there is no such file")] };
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const { message } = Problem.from(error);
    // Where V8 gives no line, it quotes the text round the fault.
    const quoted =
      /, (?:\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1] ??
        "";
    const middle = text.indexOf(quoted) + Math.floor(quoted.length / 2);
    const line = Number(
      /line (\d+)/.exec(message)?.[1] ??
        text.slice(0, quoted ? middle : undefined).split("\n").length,
    );
    return {
      findings: [{
        file: MANIFEST_FILE,
        line,
        message: message.replace(/\s+/g, " "),
      }],
    };
  }
  const { data: manifest, error } = Manifest.safeParse(json, {
    error: wordIssue,
  });
  if (!manifest) {
    const pathOf = (
      issue: typeof error.issues[number],
    ): PropertyKey[] => [
      ...issue.path,
      ..."keys" in issue ? issue.keys.slice(0, 1) : [],
    ];
    return {
      findings: error.issues.map((issue) => at(pathOf(issue), issue.message)),
    };
  }

  const privileges = privilegesOf(manifest);
  const unknown = (
    path: string[],
    names: readonly (string | undefined)[],
  ): Finding[] =>
    names.flatMap((name) =>
      name && !privileges.has(name)
        ? [at(path, `no command or query has the privilege ${name}`)]
        : []
    );
  const findings = [
    ...manifest.api > API_VERSION
      ? [
        at(
          ["api"],
          `this Tickbird serves api ${API_VERSION}, not ${manifest.api}`,
        ),
      ]
      : [],
    ...Object.entries(manifest.categories).flatMap(([name, rule]) =>
      unknown(["categories", name, "privileges"], rule.privileges)
    ),
    ...Object.entries(manifest.tasks ?? {}).flatMap(([name, task]) =>
      unknown(["tasks", name, "privileges"], task.privileges)
    ),
    ...Object.entries(manifest.permissions.queries).flatMap(
      ([name, { privilege = "" }]) => {
        const intended = queryPrivileges(manifest).includes(privilege) &&
          meant(privilege, commandPrivileges(manifest));
        if (!intended) return [];
        const message =
          `this defines the privilege ${privilege}; did you mean ${intended}?`;
        return {
          ...at(["permissions", "queries", name, "privilege"], message),
          isWarning: true,
        };
      },
    ),
  ];
  return { manifest, findings };
}
