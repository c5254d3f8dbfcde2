import type { System } from "@tickbird/sdk";

export interface Kernel {
  /** As `uname -r` would give it. */
  readonly release: string;
  /** When its file was made, in seconds since 1970. */
  readonly arrived: number;
}

const IMAGE_PACKAGE =
  /^(?:linux-image(?:-unsigned)?|(?:proxmox|pve)-kernel)-(\d+\.\d+\.\d.*?)(?:-unsigned|-signed)?(?::.*)?$/;
const LEFTOVER = /\.(dpkg-\w+|old|bak|sig|efi\.signed)$/;
/** The unit of the times in /proc. */
const TICKS_PER_SECOND = 100;

const { compare } = new Intl.Collator("en", { numeric: true });

/** The release of the kernel that a package holds, if it holds one. */
export function releaseIn(packageName: string): string | undefined {
  const release = IMAGE_PACKAGE.exec(packageName)?.[1];
  return /-dbg(sym)?$/.test(release ?? "") ? undefined : release;
}

/** Reads lines of `stat --format='%W %Z %n'`, and gives the kernels with the newest first. */
export function parseKernels(output: string): Kernel[] {
  return [...output.matchAll(/^(\S+) (\d+) \/boot\/vmlinu[xz]-(\S+)$/gm)]
    .map(([, born, changed, release = ""]) => ({
      release,
      // Some file systems keep no time of birth. The time of modification is that of the build.
      arrived: Number(born) || Number(changed),
    }))
    .filter(({ release }) => !LEFTOVER.test(release))
    .sort((a, b) => compare(b.release, a.release));
}

/**
 * The kernel that a reboot would bring, of those given newest first. One that was there at the last
 * boot was passed over then, so another reboot would not help.
 */
export function awaitingReboot(
  kernels: readonly Kernel[],
  { running, booted }: { running: string; booted: number },
): Kernel | undefined {
  return kernels.find(({ release, arrived }, index) =>
    arrived > booted && (index === 0 || compare(release, running) >= 0)
  );
}

export async function runningRelease({ query }: System): Promise<string> {
  return (await query("runningKernel")).stdout.trim();
}

/** When the first process started, which in a container is later than the kernel did. */
export async function bootTime({ files }: System): Promise<number> {
  const kernelStart = /^btime (\d+)/m.exec(await files.read("/proc/stat"))?.[1];
  const afterName = (await files.read("/proc/1/stat")).replace(/^.*\) /s, "");
  return Number(kernelStart) +
    Number(afterName.split(" ")[19]) / TICKS_PER_SECOND;
}
