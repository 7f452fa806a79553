import type { Mail } from '../../engine/runtime/mail.js';

type Wording = (app: string) => readonly [subject: string, before: string, after: string];

const WORDINGS: Readonly<Record<string, Wording>> = {
  en: (app) => [
    'Your verification code',
    `Enter this code to confirm your address to ${app}:`,
    'It is valid for ten minutes.\nIf you did not ask for it, ignore this mail.',
  ],
  nl: (app) => [
    'Uw verificatiecode',
    `Voer deze code in om uw adres bij ${app} te bevestigen:`,
    'De code is tien minuten geldig.\nHebt u er niet om gevraagd, negeer dan deze e-mail.',
  ],
  fr: (app) => [
    'Votre code de vérification',
    `Saisissez ce code pour confirmer votre adresse à ${app} :`,
    "Il est valable dix minutes.\nSi vous ne l'avez pas demandé, ignorez ce message.",
  ],
};

/** `language` may be a tag such as `fr-CA`. One that has no wording gets English. */
export function verificationMail(app: string, to: readonly string[], code: string, language = 'en'): Mail {
  const key = language.slice(0, 2).toLowerCase();
  const [subject, before, after] = (WORDINGS[key] ?? (WORDINGS.en as Wording))(app);
  return { to, subject, text: `${before}\n\n${code}\n\n${after}\n` };
}
