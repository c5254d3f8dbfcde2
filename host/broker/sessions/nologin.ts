// While one of these files exists, as in the five minutes before a scheduled reboot, `pam_nologin` lets
// in root alone. An administrator must be able to come in and cancel the reboot, so the files are
// hidden from PAM, and the broker bars everyone else itself, however they come in.
import { existsSync } from "node:fs";

const FILES = ["/run/nologin", "/etc/nologin"];
const MAX_MESSAGE_CHARS = 1000;

/** A device on a mount without devices cannot be opened, which PAM takes for a missing file. */
const HIDE = `for file in ${
  FILES.join(" ")
}; do [ ! -f $file ] || mount --bind -o nodev /dev/null $file; done; exec "$@"`;
/** Where no mount namespace can be made, PAM sees the files and gives their message. */
const TRY_TO_HIDE =
  `unshare --mount true 2>/dev/null && exec unshare --mount sh -c '${HIDE}' sh "$@"; exec "$@"`;

/** The words to put before a program so that it does not find the files. */
export function withoutNologin(): string[] {
  return FILES.some((file) => existsSync(file))
    ? ["sh", "-c", TRY_TO_HIDE, "sh"]
    : [];
}

/** The file that bars sign-ins, if there is one, and the message that PAM would show. */
export function nologin(): { file: string; message: string } | undefined {
  for (const file of FILES) {
    try {
      return {
        file,
        message: Deno.readTextFileSync(file).trim().slice(0, MAX_MESSAGE_CHARS),
      };
    } catch {
      // PAM too passes over a file that it cannot open.
    }
  }
}
