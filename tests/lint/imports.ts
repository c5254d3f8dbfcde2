// A lint plugin that holds each folder to what it may import.
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const SDK = "@tickbird/sdk";

interface Import {
  /** A path from the project's root, or a bare specifier. */
  readonly target: string;
  readonly isPackage: boolean;
  readonly typeOnly: boolean;
}

interface Rule {
  readonly may: string;
  allows(from: Import): boolean;
}

const under = ({ target, isPackage }: Import, ...folders: string[]): boolean =>
  !isPackage && folders.some((folder) => target.startsWith(folder));
const isLibrary = ({ target, isPackage }: Import): boolean =>
  isPackage && !target.startsWith("@tickbird/");

function ruleFor(file: string): Rule | undefined {
  if (file.startsWith("tests/") || file.endsWith("_test.ts")) return undefined;
  if (file === "main.ts") {
    return {
      may: "host/",
      allows: (i) => under(i, "host/"),
    };
  }
  if (file.startsWith("host/")) {
    const isRoot = /^host\/(broker|launch|limits|registry|wire)\//.test(file) &&
      !file.endsWith("/make_certificate.ts");
    return {
      may: `host/, plugins/sdk/, resources/ and ${
        isRoot ? "zod, since it runs as root" : "libraries"
      }`,
      allows: (i) =>
        under(i, "host/", "plugins/sdk/", "resources/") ||
        (isLibrary(i) && (!isRoot || /^(zod$|node:)/.test(i.target))),
    };
  }
  if (file.startsWith("plugins/sdk/")) {
    return {
      may: "resources/ and zod",
      allows: (i) =>
        under(i, "plugins/sdk/", "resources/") || i.target === "zod",
    };
  }
  const plugin = /^(plugins|examples)\/[^/]+\//.exec(file)?.[0];
  if (plugin) {
    return {
      may: `its own files and ${SDK}`,
      allows: (i) => under(i, plugin) || i.target === SDK,
    };
  }
  if (file.startsWith("ui/")) {
    return {
      may: "ui/, libraries, and types from host/ and the SDK",
      allows: (i) =>
        under(i, "ui/") || isLibrary(i) ||
        (i.typeOnly && under(i, "host/", "plugins/sdk/")),
    };
  }
  if (file.startsWith("resources/")) {
    return {
      may: "nothing else",
      allows: (i) => under(i, "resources/"),
    };
  }
  return undefined;
}

const plugin: Deno.lint.Plugin = {
  name: "tickbird",
  rules: {
    imports: {
      create(context) {
        const path = resolve(ROOT, context.filename);
        const file = relative(ROOT, path);
        const rule = ruleFor(file);

        function check(source: Deno.lint.Node | null, typeOnly: boolean): void {
          if (!rule || source?.type !== "Literal") return;
          const specifier = String(source.value);
          const isPackage = !/^[./]/.test(specifier);
          const target = isPackage
            ? specifier
            : relative(ROOT, resolve(dirname(path), specifier));
          if (rule.allows({ target, isPackage, typeOnly })) return;
          context.report({
            node: source,
            message: `${file} may import ${rule.may}, not ${target}`,
          });
        }

        return {
          ImportDeclaration: ({ source, importKind }) =>
            check(source, importKind === "type"),
          ExportNamedDeclaration: ({ source, exportKind }) =>
            check(source, exportKind === "type"),
          ExportAllDeclaration: ({ source, exportKind }) =>
            check(source, exportKind === "type"),
          ImportExpression: ({ source }) => check(source, false),
        };
      },
    },
  },
};

export default plugin;
