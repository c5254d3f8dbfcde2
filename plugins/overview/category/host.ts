import {
  type Attributes,
  category,
  type Item,
  type System,
} from "@tickbird/sdk";
import { parseCpus, parseMemory } from "../system/counters.ts";
import {
  kernelFiles,
  parseAssignments,
  splitFiles,
} from "../system/text_files.ts";

export const HOST = { category: "HostCategory", selector: "this" } as const;

let hardware: Attributes | undefined;

async function readHardware({ query }: System): Promise<Attributes> {
  const [processor, architecture] = await Promise.all([
    query("processor"),
    query("architecture"),
  ]);
  return {
    processor: /:\s*(.+)/.exec(processor.stdout)?.[1],
    architecture: architecture.stdout.trim(),
  };
}

/** What logind has been asked to do, and when. */
function scheduledIn(text?: string): Attributes {
  const values = parseAssignments(text);
  const [mode = "", microseconds] = [values.get("MODE"), values.get("USEC")];
  // `shutdown -k` only warns, and leaves a mode that starts with "dry-".
  if (!microseconds || mode.startsWith("dry-")) return {};
  return {
    scheduled: /reboot|kexec/.test(mode) ? "reboot" : "shutDown",
    scheduledAt: new Date(Number(microseconds) / 1000).toISOString(),
  };
}

/** As localtime(5) has it: the end of the link's target, and UTC without the file. */
function timeZoneIn(links: string): string | undefined {
  const [, target] = /^\/etc\/localtime (.*)$/m.exec(links) ?? [];
  return target === undefined ? "UTC" : /zoneinfo\/(.+)/.exec(target)?.[1];
}

/** The machine as it is at this moment. */
export async function readHost(system: System): Promise<Item> {
  // Both programs end with 1 if one of their files is absent, as some usually are.
  const [kernel, facts, { stdout: links }] = await Promise.all([
    system.query("kernel"),
    system.query("facts"),
    system.query("links"),
  ]);
  hardware ??= await readHardware(system);
  const files = new Map([
    ...kernelFiles(kernel.stdout),
    ...splitFiles(facts.stdout),
  ]);
  const text = (path: string): string | undefined => files.get(path)?.trim();
  const release = parseAssignments(
    text("/etc/os-release") ?? text("/usr/lib/os-release"),
  );
  const [, bootTime] = /^btime (\d+)/m.exec(text("/proc/stat") ?? "") ?? [];
  const packages = new Set(text("/run/reboot-required.pkgs")?.match(/\S+/g));
  const attrs = {
    hostName: text("/proc/sys/kernel/hostname"),
    staticHostName: text("/etc/hostname")?.match(/^[^#\s]+/m)?.[0],
    system: release.get("PRETTY_NAME") ?? "Linux",
    kernel: text("/proc/sys/kernel/osrelease"),
    kernelBuild: text("/proc/sys/kernel/version"),
    ...hardware,
    cores: Math.max(parseCpus(text("/proc/stat")).size - 1, 0) || undefined,
    memory: parseMemory(text("/proc/meminfo")).get("MemTotal"),
    booted: bootTime && new Date(Number(bootTime) * 1000).toISOString(),
    timeZone: timeZoneIn(links),
    hasSystemd: /^\/run\/systemd\/system /m.test(links),
    rebootRequired: files.has("/run/reboot-required"),
    rebootPackages: [...packages].join(", ") || undefined,
    ...scheduledIn(text("/run/systemd/shutdown/scheduled")),
  };
  return { selector: HOST.selector, attrs };
}

export const HostCategory = category({
  everySeconds: 5,
  load: async (system) => [await readHost(system)],
});
