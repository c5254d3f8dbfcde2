import { decodeText } from "../../../resources/mod.ts";
import { API_VERSION, Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { MANIFEST_FILE } from "../../broker/plugin_store/discover.ts";
import { privilegeOf } from "../../shared/messages/rights.ts";
import { type Finding, lineOfPath } from "./finding.ts";

export function privilegesOf({ permissions }: Manifest): Set<string> {
  return new Set(
    Object.entries(permissions.commands).map(([name, command]) =>
      privilegeOf(name, command)
    ),
  );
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
  const { data: manifest, error } = Manifest.safeParse(json);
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
        ? [at(path, `no command has the privilege ${name}`)]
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
    ...Object.entries(manifest.permissions.queries).flatMap(([name, query]) =>
      unknown(["permissions", "queries", name, "privilege"], [query.privilege])
    ),
  ];
  return { manifest, findings };
}
