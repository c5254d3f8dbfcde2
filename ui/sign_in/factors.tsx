import { KeyRound, LifeBuoy, type LucideIcon, Smartphone } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type {
  FactorReply,
  FactorRequest,
} from "../../host/shared/messages/factors.ts";
import { Loading, Notice } from "../nodes/states.tsx";
import { RequestError } from "../state/request_error.ts";
import { loadSession, post, shell, t } from "../state/session.ts";
import { clockWarning } from "./clocks.ts";
import { Entry } from "./entry.tsx";
import { AppSecret, Question, RecoveryCodes } from "./factor_dialogs.tsx";
import { makePasskey, whyNoPasskeys } from "./passkeys.ts";
import { withProof } from "./proof.tsx";

const FEW_CODES = 3;

const ask = (request: FactorRequest): Promise<FactorReply> =>
  withProof(() => post("session/factors", request));

function history({ added, used }: { added: string; used?: string }): string {
  const day = (time: string): string =>
    new Date(time).toLocaleDateString(shell.value?.locale, {
      dateStyle: "medium",
    });
  return used
    ? t("factors.addedAndUsed", day(added), day(used))
    : t("factors.added", day(added));
}

interface CardProps {
  readonly icon: LucideIcon;
  readonly title: string;
  readonly about: string;
  readonly action?: JSX.Element | false;
  readonly children?: ComponentChildren;
}

function Card(
  { icon: Mark, title, about, action, children }: CardProps,
): JSX.Element {
  return (
    <section class="panel factor" aria-label={title}>
      <header>
        <span class="tile">
          <Mark class="icon" aria-hidden />
        </span>
        <div>
          <h2>{title}</h2>
          <p>{about}</p>
        </div>
        {action}
      </header>
      {children}
    </section>
  );
}

/** Someone's own second factors. */
export function Factors(): JSX.Element {
  const [model, setModel] = useState<FactorReply | undefined>(undefined);
  const [complaint, setComplaint] = useState<string | undefined>(undefined);
  const [dialog, setDialog] = useState<JSX.Element | undefined>(undefined);
  const complain = (error: unknown): void =>
    setComplaint(RequestError.from(error).message);
  useEffect(() => void ask({ action: "list" }).then(setModel, complain), []);
  if (!model) {
    return complaint ? <Notice tone="danger">{complaint}</Notice> : <Loading />;
  }

  function close(): void {
    setDialog(undefined);
    // Someone who had to enrol may now come in.
    if (shell.value?.enrolling) loadSession().catch(complain);
  }

  async function change(request: FactorRequest): Promise<void> {
    const { codes, ...next } = await ask(request);
    setModel(next);
    setComplaint(undefined);
    if (codes) setDialog(<RecoveryCodes codes={codes} onClose={close} />);
    else close();
  }

  async function setUpApp(): Promise<void> {
    const { user, secret = "", serverTime } = await ask({ action: "beginApp" });
    setDialog(
      <Question
        title={t("factors.app")}
        action={t("factors.turnOn")}
        onClose={close}
        onSubmit={({ code = "" }) => change({ action: "addApp", code })}
      >
        <AppSecret
          user={user}
          secret={secret}
          clocks={clockWarning(serverTime)}
        />
      </Question>,
    );
  }

  const addPasskey = (): void =>
    setDialog(
      <Question
        title={t("factors.addPasskey")}
        action={t("signIn.continue")}
        onClose={close}
        onSubmit={async ({ name = "" }) =>
          change({
            action: "addPasskey",
            name,
            response: await makePasskey(await ask({ action: "beginPasskey" })),
          })}
      >
        <p>{t("factors.namePasskey")}</p>
        <Entry
          name="name"
          label={t("factors.name")}
          autocomplete="off"
          required
        />
      </Question>,
    );

  const confirm = (
    [title, consequence, action]: [string, string, string],
    request: FactorRequest,
  ): void =>
    setDialog(
      <Question
        title={title}
        action={action}
        onClose={close}
        onSubmit={() => change(request)}
      >
        <p>{consequence}</p>
      </Question>,
    );
  const button = (label: string, onClick: () => unknown): JSX.Element => (
    <button
      type="button"
      class="button"
      onClick={() => Promise.try(onClick).catch(complain)}
    >
      {label}
    </button>
  );
  const { app, passkeys, codesLeft } = model;
  const count = passkeys.length + Number(!!app);
  const row = (
    name: string,
    facts: string,
    request: FactorRequest,
  ): JSX.Element => {
    const title = t("factors.removeOne", name);
    const consequence = t(
      count > 1 ? "factors.removeAbout" : "factors.removeLast",
    );
    return (
      <li key={JSON.stringify(request)}>
        <div>
          <strong>{name}</strong>
          <small>{facts}</small>
        </div>
        <button
          type="button"
          class="button quiet"
          aria-label={title}
          onClick={() =>
            confirm([title, consequence, t("factors.remove")], request)}
        >
          {t("factors.remove")}
        </button>
      </li>
    );
  };
  const obstacle = whyNoPasskeys();
  return (
    <div class="factors">
      {complaint && <Notice tone="danger">{complaint}</Notice>}
      {!shell.value?.enrolling && (
        <Notice tone={count > 0 ? "success" : "neutral"}>
          {t(count > 0 ? "factors.on" : "factors.off")}
        </Notice>
      )}
      <Card
        icon={KeyRound}
        title={t("factors.passkeys")}
        about={t("factors.aboutPasskeys")}
        action={!obstacle && button(t("factors.addPasskey"), addPasskey)}
      >
        {obstacle && <Notice tone="neutral">{obstacle}</Notice>}
        {passkeys.length > 0 && (
          <ul>
            {passkeys.map((passkey) =>
              row(
                passkey.name,
                `${t("factors.forHost", passkey.host)} ${history(passkey)}`,
                { action: "removePasskey", id: passkey.id },
              )
            )}
          </ul>
        )}
      </Card>
      <Card
        icon={Smartphone}
        title={t("factors.app")}
        about={t("factors.aboutApp")}
        action={button(
          t(app ? "factors.replaceApp" : "factors.setUpApp"),
          setUpApp,
        )}
      >
        {app && (
          <ul>
            {row(t("factors.app"), history(app), { action: "removeApp" })}
          </ul>
        )}
      </Card>
      {count > 0 && (
        <Card
          icon={LifeBuoy}
          title={t("factors.codes")}
          about={t("factors.aboutCodes", codesLeft)}
          action={button(t("factors.renew"), () =>
            confirm([
              t("factors.renew"),
              t("factors.renewAbout"),
              t("signIn.continue"),
            ], { action: "renewCodes" }))}
        >
          {codesLeft <= FEW_CODES && (
            <Notice tone="warning">{t("factors.fewCodes")}</Notice>
          )}
        </Card>
      )}
      {dialog}
    </div>
  );
}
