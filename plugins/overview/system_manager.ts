// The actions of SysAdm's `systemmanager` class that are about the whole machine.
import {
  type Action,
  action,
  type TaskCall,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { readHost } from "./category/host.ts";
import { readAgain, readCounters } from "./category/sample.ts";
import { kernelSettings } from "./system/kernel_settings.ts";
import { memoryParts } from "./system/memory.ts";
import { pciDevices } from "./system/pci_devices.ts";
import { busyPercent } from "./system/rates.ts";
import { cpuTemperatures } from "./system/sensors.ts";
import { splitFiles } from "./system/text_files.ts";

const megabytes = (bytes: number): number => Math.round(bytes / 2 ** 20);

/** As uptime(1) writes it: `up 3 days, 4:05`. */
function uptimeText(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  const days = Math.floor(minutes / 1440);
  const clock = `${Math.floor(minutes / 60) % 24}:${
    `${minutes % 60}`.padStart(2, "0")
  }`;
  return days > 0
    ? `up ${days} ${days === 1 ? "day" : "days"}, ${clock}`
    : `up ${clock}`;
}

/** An action without arguments, whose reply sits under its name. */
function reading(
  name: string,
  { summary, read }: {
    summary: string;
    read: (context: UserContext) => Promise<unknown>;
  },
): Record<string, Action> {
  const handle = async (
    _: unknown,
    context: UserContext,
  ): Promise<unknown> => ({ [name]: await read(context) });
  return { [name]: action({ summary, input: z.object({}), handle }) };
}

const power = (name: string, summary: string): Action =>
  action({
    summary,
    input: z.object({}),
    handle: (): TaskCall => ({
      data: {},
      reply: { [name]: { response: "true" } },
    }),
  });

export const systemManager: Readonly<Record<string, Action>> = {
  ...reading("systemmanager", {
    summary: "Describes the machine and its system.",
    async read(context) {
      const [{ attrs }, { uptime }] = await Promise.all([
        readHost(context),
        readCounters(context),
      ]);
      return {
        arch: attrs.architecture,
        cpucores: `${attrs.cores}`,
        cputype: attrs.processor ?? "",
        hostname: attrs.hostName,
        kernelident: attrs.kernelBuild,
        kernelversion: attrs.kernel,
        systemversion: attrs.system,
        totalmem: megabytes(Number(attrs.memory)),
        uptime: uptimeText(uptime),
      };
    },
  }),
  ...reading("memorystats", {
    summary:
      "Divides the memory, in MB, into five parts that add up to all of it.",
    async read(context) {
      const parts = memoryParts(await readCounters(context));
      return Object.fromEntries(
        Object.entries(parts).map((
          [name, bytes],
        ) => [name, `${megabytes(bytes)}`]),
      );
    },
  }),
  ...reading("cpupercentage", {
    summary: "Measures how busy each core is. Cores are numbered from 1.",
    async read(context) {
      const before = await readCounters(context);
      const now = await readAgain(context);
      const busy = (cpu: string): string =>
        `${Math.round(busyPercent(cpu, { before, now }))}`;
      const cores = [...now.cpus.keys()].filter((name) => name !== "cpu");
      return {
        busytotal: busy("cpu"),
        ...Object.fromEntries(
          cores.map((name, index) => [`cpu${index + 1}`, { busy: busy(name) }]),
        ),
      };
    },
  }),
  ...reading("cputemps", {
    summary: "Reads the processor's temperature sensors, if it has any.",
    async read({ query }) {
      const degrees = cpuTemperatures(
        splitFiles((await query("sensors")).stdout),
      );
      return Object.fromEntries(
        degrees.map((value, index) => [`cpu${index}`, `${value.toFixed(1)}C`]),
      );
    },
  }),
  ...reading("sysctllist", {
    summary: "Lists the kernel's settings that any user can read.",
    read: async ({ query }) =>
      kernelSettings(splitFiles((await query("kernelSettings")).stdout)),
  }),
  ...reading("deviceinfo", {
    summary: "Lists the PCI devices, by address.",
    read: async ({ query }) =>
      pciDevices(splitFiles((await query("devices")).stdout)),
  }),
  reboot: power("reboot", "Reboots the machine."),
  halt: power("halt", "Shuts the machine down."),
};
