// Grades each query and command of a manifest, and says why.
import { basename } from "node:path";
import type {
  File,
  Invocation,
  Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import {
  type Concern,
  type Danger,
  Risk,
  type Statement,
} from "../../shared/messages/statement.ts";
import {
  dangerOf,
  ENGINE_SOCKET,
  invocationsOf,
  oneOf,
  readsSecretFile,
  SYSTEM_FOLDERS,
} from "./danger.ts";
import { canReach, NOTICE, ROOT_FILES } from "./file_reach.ts";
import { onlyReads } from "./readers.ts";

export type Grade = Pick<Statement, "risk" | "danger" | "concern">;

export const LOW: Grade = { risk: "low" };
export const MEDIUM: Grade = { risk: "medium" };
export const high = (concern: Concern): Grade => ({ risk: "high", concern });
export const root = (danger: Danger): Grade => ({ risk: "root", danger });

/** Programs that can do great harm without making anyone root. */
const HARMFUL: readonly (readonly [Concern, RegExp])[] = [
  [
    "network",
    oneOf(`nft (ip6?|eb|arp)tables(-[a-z]+)* ipset ufw firewall-cmd ip tc bridge
      nmcli networkctl netplan if(up|down|config) route wg resolvectl`),
  ],
  [
    "data",
    oneOf(
      `mkfs(\\.\\w+)? mke2fs mkswap wipefs blkdiscard shred [sc]?fdisk s?gdisk
      parted mdadm cryptsetup lvm (lv|vg|pv)[a-z]+ zfs zpool btrfs umount`,
    ),
  ],
  [
    "services",
    oneOf("systemctl service loginctl shutdown reboot poweroff halt p?kill"),
  ],
];

/** The highest of some grades, and the first of those if several are as high. */
function worst(...grades: Grade[]): Grade {
  const rank = ({ risk }: Grade): number => Risk.options.indexOf(risk);
  return grades.reduce((a, b) => rank(b) > rank(a) ? b : a);
}

function gradeChange(template: Template): Grade {
  const invocations = invocationsOf(template);
  if (invocations.every((one) => onlyReads(one, template.params))) {
    return MEDIUM;
  }
  const danger = dangerOf(template);
  if (danger) return root(danger);
  const [concern] =
    HARMFUL.find(([, names]) =>
      invocations.some(({ program }) => names.test(basename(program)))
    ) ?? [];
  return concern ? high(concern) : MEDIUM;
}

/** Grades a program that runs as root, or as a user of the plugin's choice, with nobody asked. */
function gradeUnconfirmed(template: Template): Grade {
  return invocationsOf(template).every((one) => onlyReads(one, template.params))
    ? { risk: "medium", concern: "reads" }
    : root("unconfirmed");
}

function gradeFile(template: Template, { path, check, through }: File): Grade {
  const running = (program: string, args: Invocation["args"]): Template => (
    { ...template, program, args }
  );
  const grades = [MEDIUM];
  if (canReach(template, ROOT_FILES)) grades.push(root("rootFile"));
  if (readsSecretFile(template)) grades.push(high("secretFile"));
  if (canReach(template, SYSTEM_FOLDERS) && !NOTICE.test(path)) {
    grades.push(high("settings"));
  }
  if (through) {
    const { program, read, write, remove } = through;
    grades.push(
      gradeChange(running(program, write)),
      gradeChange(running(program, remove)),
      gradeUnconfirmed(running(program, read)),
    );
  }
  if (check) {
    const checker = running(check.program, check.args);
    const runsForPreview = check.args.flat().join().includes("{candidate}");
    const grade = (runsForPreview ? gradeUnconfirmed : gradeChange)(checker);
    grades.push(grade.danger === "unconfirmed" ? root("checker") : grade);
  }
  return worst(...grades);
}

export function gradeCommand(command: Template): Grade {
  const { file, request } = command;
  if (file) return gradeFile(command, file);
  if (!request) return gradeChange(command);
  return ENGINE_SOCKET.test(request.socket) ? root("engine") : high("socket");
}

export function gradeQuery(query: Template): Grade {
  const { request, program, asRoot, runAs } = query;
  if (request) {
    return ENGINE_SOCKET.test(request.socket) ? high("containers") : MEDIUM;
  }
  // /proc may be mounted so as to hide other users' processes, which root sees all the same.
  if (program === "tickbird:processes") {
    return { risk: "medium", concern: "reads" };
  }
  return !isBuiltIn(program) && (asRoot || runAs)
    ? gradeUnconfirmed(query)
    : LOW;
}
