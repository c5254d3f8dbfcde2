import { Eye, FlaskConical, FolderTree, WifiOff } from "lucide-preact";
import type { JSX } from "preact";
import { obstacle, offline } from "../state/link.ts";
import { shell, t } from "../state/session.ts";
import { Countdowns } from "./countdown.tsx";

/** What holds for every page: that this is not the real machine, that root or the server is missing. */
export function Banners(): JSX.Element {
  const { practice, root, unprivileged, user } = shell.value ?? {};
  const [Mark, text] = practice
    ? [FlaskConical, t("banner.practice")]
    : root
    ? [FolderTree, t("banner.root", root)]
    : [Eye, unprivileged && t("banner.unprivileged", unprivileged)];
  return (
    <div class="banners" role="status">
      {text && (
        <p data-tone="warning">
          <Mark class="icon" aria-hidden />
          {text}
        </p>
      )}
      {offline.value && (
        <p data-tone="danger">
          <WifiOff class="icon" aria-hidden />
          {obstacle.value ?? t("banner.offline")}
        </p>
      )}
      {user && <Countdowns />}
    </div>
  );
}
