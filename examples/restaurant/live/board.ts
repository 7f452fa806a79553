/** Draws the sales. Text from the server only ever becomes `textContent`. */
import type { Restaurant, Sale } from './restaurant.js';

const EUROS = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });

/** Formats a `currency` value. */
export const money = (amount: number): string => EUROS.format(amount / 10_000);

/** The element that the page is known to have. */
export function find<Found extends HTMLElement>(selector: string, within: ParentNode = document): Found {
  return within.querySelector(selector) as Found;
}

const rows = new Map<number, HTMLElement>();

function newRow(restaurant: Restaurant, { Article }: Sale): HTMLElement {
  const row = find('li', document.importNode(find<HTMLTemplateElement>('#row').content, true));
  const image = find<HTMLImageElement>('img', row);
  // An <img> cannot send a token, so the picture is fetched. Without one, the placeholder stays.
  const show = (picture: Blob): void => image.setAttribute('src', URL.createObjectURL(picture));
  if (Article.Picture) restaurant.picture(Article.id).then(show, console.warn);
  rows.set(Article.id, row);
  return row;
}

function animateChange(row: HTMLElement, formerTop: number | undefined, hasSold: boolean): void {
  if (matchMedia('(prefers-reduced-motion: reduce)').matches) return;
  const shift = (formerTop ?? row.offsetTop) - row.offsetTop;
  if (shift) row.animate({ translate: [`0 ${shift}px`, '0 0'] }, { duration: 450, easing: 'ease-out' });
  if (hasSold) row.animate({ backgroundColor: ['var(--accent-soft)', 'transparent'] }, 1800);
}

/** Rows are kept from one call to the next, so that they can slide to their new rank. */
export function drawSales(restaurant: Restaurant, sales: readonly Sale[]): void {
  const [best] = sales;
  find('#revenue').textContent = money(sales.reduce((sum, { Revenue }) => sum + Revenue, 0));
  find('#sold').textContent = String(sales.reduce((sum, { Quantity }) => sum + Quantity, 0));
  find('#best').textContent = best?.Article.Name ?? '–';

  const formerTops = new Map([...rows.values()].map((row) => [row, row.offsetTop]));
  const grown = new Set<HTMLElement>();
  const ranked = sales.map((sale) => {
    const row = rows.get(sale.Article.id) ?? newRow(restaurant, sale);
    const quantity = `${sale.Quantity} sold`;
    if (formerTops.size > 0 && find('.quantity', row).textContent !== quantity) grown.add(row);
    find('.name', row).textContent = sale.Article.Name;
    find('.quantity', row).textContent = quantity;
    find('.revenue', row).textContent = money(sale.Revenue);
    find('.bar', row).style.width = `${(100 * sale.Revenue) / (best?.Revenue || 1)}%`;
    return row;
  });
  find('#articles').replaceChildren(...ranked);
  find('#sales').hidden = false;
  for (const row of ranked) animateChange(row, formerTops.get(row), grown.has(row));
}
