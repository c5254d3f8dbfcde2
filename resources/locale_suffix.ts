const TRANSLATION =
  /P_([a-z]{2,3}(?:_[A-Z][a-z]{3})?(?:_[A-Z]{2}|_\d{3})?)\.properties$/;

/**
 * The file name suffixes that serve a BCP 47 tag, most general first: `""`, `"_es"`, `"_es_MX"`.
 * A malformed tag gets only the base file.
 */
export function localeSuffixes(tag: string): string[] {
  let locale: Intl.Locale;
  try {
    locale = new Intl.Locale(tag.replaceAll("_", "-"));
  } catch {
    return [""];
  }
  const { language, region } = locale;
  // Browsers send zh-TW and zh-CN, while translations are usually filed by script.
  const { script } = language === "zh" && region ? locale.maximize() : locale;
  const candidates = [
    [language],
    [language, region],
    [language, script],
    [language, script, region],
  ];
  return [
    "",
    ...candidates.filter((parts) => parts.every(Boolean)).map((parts) =>
      `_${parts.join("_")}`
    ),
  ];
}

/** The BCP 47 tag of a translation's file name; `undefined` for any other file. */
export function localeOfFile(path: string): string | undefined {
  return TRANSLATION.exec(path)?.[1]?.replaceAll("_", "-");
}
