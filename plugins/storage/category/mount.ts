import {
  category,
  followStream,
  type Item,
  type System,
  z,
} from "@tickbird/sdk";
import { reportOf } from "../system/report.ts";
import {
  measure,
  measureRemote,
  troubleOf,
  type Usage,
} from "../system/usage.ts";

const Mount = z.object({
  target: z.string(),
  source: z.string().nullable(),
  fstype: z.string(),
  options: z.string(),
  "maj:min": z.string(),
});
type Mount = z.infer<typeof Mount>;
const schema = z.object({ filesystems: z.array(Mount).default([]) });

/** These hold no files of anyone's. Measuring `autofs` would also mount what it stands for. */
const KERNEL =
  /^(autofs|binfmt_misc|bpf|cgroup2?|configfs|debugfs|devpts|devtmpfs|efivarfs|fusectl|fuse\.lxcfs|hugetlbfs|mqueue|nfsd|nsfs|proc|pstore|ramfs|rpc_pipefs|securityfs|selinuxfs|sysfs|tracefs)$/;
const VIRTUAL = /^(tmpfs|overlay|squashfs|erofs)$/;
const REMOTE =
  /^(nfs4?|cifs|smb3|ceph|9p|afs|lustre|beegfs|gpfs|gfs2|ocfs2|virtiofs|fuseblk|fuse(\..*)?)$/;

function isStorage({ fstype, target }: Mount): boolean {
  return !KERNEL.test(fstype) &&
    !/^\/(proc|sys|dev(?!\/shm$))(\/|$)/.test(target);
}

/** Shares of one server fall silent together. */
function serverOf({ source, "maj:min": device }: Mount): string {
  return /^\/\/[^/]+|^[^/]+:/.exec(source ?? "")?.[0] ?? device;
}

function toItem(
  { target, source, fstype, options }: Mount,
  more: Partial<Usage> & {
    answering: boolean;
    fault?: string;
    sameAs?: string;
  },
): Item {
  const readOnly = options.split(",").includes("ro");
  return {
    selector: target,
    attrs: {
      path: target,
      source: source ?? undefined,
      device: /^\/dev\/(?:mapper\/)?([^/]+)$/.exec(source ?? "")?.[1],
      type: fstype,
      options,
      readOnly,
      trouble: troubleOf({ ...more, readOnly }),
      virtual: VIRTUAL.test(fstype) && target !== "/",
      ...more,
    },
  };
}

const MEASURE_SECONDS = 10;

let mounts: readonly Mount[] = [];
/** Whether the kernel has told of a change since `mounts` was read. */
let mountsHaveChanged = true;

async function load(
  system: System,
  { isChange }: { isChange: boolean },
): Promise<Item[]> {
  if (!isChange || mountsHaveChanged) {
    mountsHaveChanged = false;
    const { filesystems } = await reportOf(system, {
      name: "mounts",
      tool: "findmnt",
      schema,
    });
    mounts = filesystems.filter(isStorage);
  }
  const byDevice = Map.groupBy(
    mounts.toSorted((a, b) => a.target.length - b.target.length),
    (mount) => mount["maj:min"],
  );
  const groups = Map.groupBy(
    mounts,
    (mount) => REMOTE.test(mount.fstype) ? serverOf(mount) : undefined,
  );
  const items = await Promise.all([...groups].map(async ([server, group]) => {
    const paths = group.map(({ target }) => target);
    const answer = server === undefined
      ? await measure(system, paths)
      : await measureRemote(system, { server, paths });
    return group.map((mount) => {
      const first = byDevice.get(mount["maj:min"])?.[0];
      const measured = answer?.usage.get(mount.target);
      return toItem(mount, {
        ...measured?.size ? measured : {},
        answering: !!answer && !answer.faults.has(mount.target),
        fault: answer?.faults.get(mount.target),
        sameAs: first === mount ? undefined : first?.target,
      });
    });
  }));
  return items.flat();
}

export const MountCategory = category({
  load,
  follow: (system, { signal, ready, changed }) =>
    followStream(system, "mountChanges", {
      signal,
      ready() {
        // No event tells that a file system has filled, so they are still measured at intervals.
        const timer = setInterval(changed, MEASURE_SECONDS * 1000);
        signal.addEventListener("abort", () => clearInterval(timer));
        ready();
      },
      changed() {
        mountsHaveChanged = true;
        changed();
      },
    }),
  everySeconds: 5,
});
