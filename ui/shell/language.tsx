import { Languages } from "lucide-preact";
import type { JSX } from "preact";
import { chooseLanguage, shell, t } from "../state/session.ts";
import { announceError } from "../state/toast.ts";

export function LanguageSwitch(): JSX.Element {
  const { languages = [], locale } = shell.value ?? {};
  return (
    <div class="language">
      <Languages class="icon" aria-hidden />
      <select
        aria-label={t("language.label")}
        value={locale}
        onChange={({ currentTarget }) =>
          chooseLanguage(currentTarget.value).catch(announceError)}
      >
        {languages.map(({ locale, name }) => (
          <option key={locale} value={locale} lang={locale}>{name}</option>
        ))}
      </select>
      {t("language.note") && <small>{t("language.note")}</small>}
    </div>
  );
}
