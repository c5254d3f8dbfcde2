import { dirname, join } from "node:path";
import { temporaryFolder } from "../../host/cli/places/temporary_folder.ts";
import { assert } from "./runner.ts";

/** A temporary folder that other users can pass through. */
export function scratchFolder() {
  const folder = temporaryFolder("test");
  Deno.chmodSync(folder.path, 0o755);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(folder, path)), { recursive: true });
    Deno.writeFileSync(
      join(folder, path),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }
  return folder;
}

/** Writes `{manifest, code, files}` as a plugin. The code has the whole SDK in scope. */
export function writePlugin(folder, { manifest, code, files }) {
  const sdk =
    "action, ALL_DATA_VERIFIER, category, definePlugin, field, MAY_BE_EMPTY, MUST_BE_SET, Problem, task, ui, writeSequence, z";
  return writeFiles(join(folder, manifest.name), {
    "plugin.json": JSON.stringify({ version: "1", api: 1, ...manifest }),
    "mod.ts": `import { ${sdk} } from "@tickbird/sdk";\n${code}`,
    ...files,
  });
}

/** Runs a program to its end. */
export async function run([program, ...args], { input = "", ...options } = {}) {
  const piped = { stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command(program, { args, ...piped, ...options })
    .spawn();
  const fed = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await fed;
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}

/** Runs bash after the words that `through` gives. `sh` fails at any error, and gives the output. */
export function shellThrough(through = () => []) {
  const attempt = (script, options) =>
    run([...through(), "bash", "-c", script], options);
  async function sh(script, options) {
    const { code, stdout, stderr } = await attempt(
      `set -e\n${script}`,
      options,
    );
    assert.equal(code, 0, `${script}\n${stdout}\n${stderr}`);
    return stdout.trimEnd();
  }
  return { sh, attempt };
}
