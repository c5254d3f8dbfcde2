// Which files a command's `file` can be, and what it means to write them.
import {
  PLACEHOLDER,
  type Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { matchesWhole } from "../../shared/basics/pattern.ts";

const inFolder = (folder: string, names: string): string[] =>
  names.trim().split(/\s+/).map((name) => `${folder}/${name}`);

/** Whoever chooses the text of a file in these places chooses what runs as root, or who is root. */
export const ROOT_OBEYS = [
  ...inFolder(
    "/etc",
    `crontab anacrontab cron.d cron.hourly cron.daily cron.weekly cron.monthly
    sudoers sudoers.d sudo.conf doas.conf polkit-1 dbus-1 passwd shadow group gshadow
    pam.d pam.conf security nsswitch.conf sssd ssh systemd init.d rc.local default
    tmpfiles.d sysusers.d binfmt.d udev modprobe.d sysctl.conf sysctl.d fstab crypttab
    profile profile.d bash.bashrc bash_completion.d zsh environment update-motd.d
    ld.so.preload ld.so.conf ld.so.conf.d ld.so.cache apt dpkg kernel grub.d initramfs-tools
    logrotate.conf logrotate.d rsyslog.conf rsyslog.d network dhcp wireguard openvpn
    NetworkManager/dispatcher.d networkd-dispatcher ufw/before.init ufw/after.init
    nginx apache2 samba exports exports.d fail2ban letsencrypt docker containers tickbird`,
  ),
  "/root",
  "/usr/local/sbin",
];

/** The same, and the places that hold programs, devices and the kernel's settings. */
export const ROOT_FILES = [
  ...ROOT_OBEYS,
  ...inFolder("", "usr bin sbin lib lib64 boot dev proc sys"),
  ...["/run", "/var/run"].flatMap((run) =>
    inFolder(run, "systemd udev sudo tmpfiles.d sysctl.d modprobe.d userdb")
  ),
  ...inFolder("/var", "spool/cron lib/dpkg lib/docker lib/polkit-1"),
  // An administrator's own files lead to their sudo.
  ...inFolder(
    "/home/*",
    ".ssh .profile .bashrc .bash_profile .bash_login .bash_aliases .zshrc .config .local bin",
  ),
];

/** Files that the system only shows to people. */
export const NOTICE =
  /^\/etc\/(motd|motd\.d\/[^/]+|issue|issue\.net|issue\.d\/[^/]+|machine-info)$/;

/** Whether one part of a path, with its placeholders, can be this name. */
function canBe(part: string, name: string, { params }: Template): boolean {
  if (name === "*") return true;
  const param = params[/^\{(\w+)\}$/.exec(part)?.[1] ?? ""];
  if (param?.type === "choice") return param.choices.includes(name);
  if (param?.type === "text" && !param.repeat) {
    return matchesWhole(param.pattern, name);
  }
  const pieces = part.replace(PLACEHOLDER, "\0").split("\0");
  return pieces.length === 1
    ? part === name
    : name.startsWith(pieces[0] ?? "") && name.endsWith(pieces.at(-1) ?? "");
}

/** Whether some values of its parameters put the command's file at or under one of these places. */
export function canReach(
  template: Template,
  places: readonly string[],
): boolean {
  let path = template.file?.path.replaceAll("{root}", "") ?? "";
  let isOpenEnded = false;
  for (const { 1: name = "", index } of path.matchAll(PLACEHOLDER)) {
    const param = template.params[name];
    if (param?.type !== "path") continue;
    [path, isOpenEnded] = [path.slice(0, index) + param.under, true];
    break;
  }
  const parts = path.split("/").filter(Boolean);
  return places.some((place) =>
    place.split("/").slice(1).every((name, at) => {
      const part = parts[at];
      return part === undefined ? isOpenEnded : canBe(part, name, template);
    })
  );
}
