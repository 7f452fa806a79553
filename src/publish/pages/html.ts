/** Markup that is safe to send as it is. */
export interface Html {
  readonly markup: string;
}

type Content = string | number | Html | undefined | readonly Html[];

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function render(content: Content): string {
  if (typeof content !== 'object')
    return String(content ?? '').replace(/[&<>"']/g, (found) => ENTITIES[found] as string);
  return 'markup' in content ? content.markup : content.map(render).join('');
}

/** A template in which whatever is not itself `Html` stays text. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return { markup: parts.map((part, index) => part + render(contents[index])).join('') };
}

/** JSON for the inside of a script element, which nothing in it can close. */
export function embeddedJson(value: unknown): Html {
  return { markup: JSON.stringify(value).replaceAll('<', '\\u003c') };
}
