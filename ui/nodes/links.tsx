import { ChevronRight, Lock } from "lucide-preact";
import type { JSX } from "preact";
import type { Drawn } from "../../host/shared/messages/drawn.ts";
import type { Face, Link, TaskLink } from "../../host/shared/messages/views.ts";
import { t } from "../state/session.ts";
import { Icon } from "./icon.tsx";

/** A Task as a button. One that the person may not run still leads to the page that says why. */
export function TaskButton(
  { task, primary }: { task: TaskLink; primary?: boolean },
): JSX.Element {
  const { path, label, icon, description, barred, destructive } = task;
  const kind = barred
    ? "barred"
    : destructive
    ? "destructive"
    : primary
    ? "primary"
    : "";
  return (
    <a class={`button ${kind}`} href={path} title={barred ?? description}>
      {barred ? <Lock class="icon" aria-hidden /> : <Icon picture={icon} />}
      {label}
      {barred && <small>{t("task.barred")}</small>}
    </a>
  );
}

export function LinkCard(
  { link }: { link: Link & { barred?: string } },
): JSX.Element {
  const { path, label, icon, description, barred } = link;
  return (
    <a class={barred ? "card barred" : "card"} href={path} title={barred}>
      <span class="tile">
        {barred ? <Lock class="icon" aria-hidden /> : <Icon picture={icon} />}
      </span>
      <span>
        <strong>{label}</strong>
        <small>{barred ? t("task.barred") : description}</small>
      </span>
    </a>
  );
}

/** A card that a plugin draws. */
export function Card(
  { node }: { node: Extract<Drawn, { type: "card" }> },
): JSX.Element {
  const { title, detail, icon, tone, path } = node;
  const Tag = path === undefined ? "div" : "a";
  return (
    <Tag class="card matter" href={path} data-tone={tone ?? "neutral"}>
      <span class="tile">
        <Icon picture={icon} />
      </span>
      <span>
        <strong>{title}</strong>
        {detail && <small>{detail}</small>}
      </span>
      {path !== undefined && <ChevronRight class="icon" aria-hidden />}
    </Tag>
  );
}

export function Faces(
  { faces }: { faces: readonly Face[] },
): JSX.Element | null {
  if (faces.length === 0) return null;
  return (
    <ul class="chips">
      {faces.map(({ selector, name, icon, path }) => (
        <li key={selector}>
          <a class="chip" href={path}>
            <Icon picture={icon} />
            {name}
          </a>
        </li>
      ))}
    </ul>
  );
}
