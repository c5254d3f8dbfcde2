import { LogOut } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type {
  Link,
  NavigationModel,
} from "../../host/shared/messages/views.ts";
import { Draw } from "../nodes/draw.tsx";
import { Icon } from "../nodes/icon.tsx";
import { Fault } from "../nodes/states.tsx";
import { dropAllKept } from "../state/kept.ts";
import { call } from "../state/link.ts";
import { navigate, route } from "../state/router.ts";
import { signOut, t } from "../state/session.ts";
import { announce, announceError } from "../state/toast.ts";
import type { Seen } from "../state/use_view.ts";
import { dropAllDrafts } from "../task/drafts.ts";
import { badgeAttributes } from "./badges.ts";
import { LanguageSwitch } from "./language.tsx";

/** The navigation's link to a page, by its short or its qualified name. */
export function linkTo(
  page: string,
  model: NavigationModel | undefined,
): Link | undefined {
  const { toc = [], sections = [] } = model ?? {};
  const short = (path: string): string =>
    path.replace(/^(\w+)\/[^/]*\./, "$1/");
  return [
    ...toc.filter((entry) => entry !== "separator"),
    ...sections.flatMap(({ links }) => links)
      .flatMap((link) => [...link.pages ?? [], link]),
  ].find(({ path }) => short(path) === short(page));
}

async function press(button: number): Promise<void> {
  const { message, path } = await call<{ message?: string; path?: string }>(
    "views",
    { action: "press", button },
  );
  if (message) announce(message);
  if (path) navigate(path);
}

async function leave(): Promise<void> {
  await signOut();
  dropAllDrafts();
  dropAllKept();
  // The next person starts from a clean page, with nothing of this one's in memory.
  location.assign(document.baseURI);
}

/** The Task Manager's table of contents and button bar, with each plugin's pages between them. */
export function Navigation(
  { model, problem }: Seen<NavigationModel>,
): JSX.Element {
  const { path } = route.value;
  // An Item that has no link of its own comes under its table's.
  const current = linkTo(path, model) ??
    linkTo(path.replace(/^item\/([^/]*).*/, "table/$1"), model);
  const entries = useRef<HTMLDivElement>(null);
  useEffect(() => {
    entries.current?.querySelector("[aria-current]")?.parentElement
      ?.scrollIntoView({ block: "nearest" });
  }, [current?.path]);
  const anchor = (
    link: Link,
    { icon, counted = [link] }: { icon?: Link["icon"]; counted?: Link[] } = {},
  ): JSX.Element => (
    <a
      key={link.path}
      href={link.path || "."}
      aria-current={link === current ? "page" : undefined}
      {...badgeAttributes(counted, model?.badges)}
    >
      <Icon picture={icon} />
      {link.label}
    </a>
  );
  /** An entry's further pages unfold while it, or one of them, is in view. Until then it bears their badges. */
  const entry = (link: Link & { pages?: Link[] }): JSX.Element => {
    const { icon, pages = [] } = link;
    const isUnfolded = pages.length > 0 &&
      [link, ...pages].some((page) => page === current);
    const counted = isUnfolded
      ? pages.some(({ path }) => path === link.path) ? [] : [link]
      : [link, ...pages];
    return (
      <div key={link.path}>
        {anchor(link, { icon, counted })}
        {isUnfolded && (
          <div class="pages">{pages.map((page) => anchor(page))}</div>
        )}
      </div>
    );
  };
  return (
    <nav
      id="navigation"
      class="navigation"
      aria-label={t("navigation.label")}
      style={model?.look}
    >
      <div class="brand">
        <img src="icons/tickbird/logo.svg" alt="" width={26} height={26} />
        <Draw node={model?.tocTitle} />
      </div>
      <div ref={entries} class="entries">
        {model?.toc.map((link, index) =>
          link === "separator" ? <hr key={index} /> : entry(link)
        )}
        {model?.sections.map(({ title, links }) => (
          <div key={title} role="group" aria-label={title}>
            <p>{title}</p>
            {links.map(entry)}
          </div>
        ))}
        {[...model?.faults ?? [], ...problem ? [problem.reason] : []].map((
          reason,
        ) => <Fault key={reason} reason={reason} />)}
      </div>
      <div class="buttons">
        {model?.buttons.map((label, index) => (
          <button
            key={index}
            type="button"
            class="button"
            onClick={() => press(index).catch(announceError)}
          >
            {label}
          </button>
        ))}
      </div>
      <div class="session">
        <LanguageSwitch />
        <button
          type="button"
          class="button quiet"
          onClick={() => leave().catch(announceError)}
        >
          <LogOut class="icon" aria-hidden />
          {t("navigation.signOut")}
        </button>
      </div>
    </nav>
  );
}
