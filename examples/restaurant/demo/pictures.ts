/** Draws a small picture for each article of the sample menu, and uploads it. */
import { call, type Session } from './api.js';

const circle = (x: number, y: number, radius: number, fill: string): string =>
  `<circle cx="${x}" cy="${y}" r="${radius}" fill="${fill}"/>`;
const shape = (path: string, fill: string): string => `<path d="${path}" fill="${fill}"/>`;
const line = (path: string, stroke: string, width = 3): string =>
  `<path d="${path}" fill="none" stroke="${stroke}" stroke-width="${width}" stroke-linecap="round"/>`;
const ring = (count: number, distance: number, radius: number, fill: string): string =>
  Array.from({ length: count }, (_, index) => {
    const angle = (2 * Math.PI * index) / count + 0.5;
    return circle(
      Math.round(32 + distance * Math.cos(angle)),
      Math.round(32 + distance * Math.sin(angle)),
      radius,
      fill,
    );
  }).join('');

const HERB = '#4f8a4b';
const PLATE = circle(32, 32, 26, '#fff') + circle(32, 32, 21, '#f3f1ea');
const fish = (y: number, fill: string): string => shape(`M15 ${y}q13-10 27-1l6-5v12l-6-5q-14 9-27-1z`, fill);
const wine = (fill: string): string =>
  shape('M21 10h22l2 16a13 13 0 0 1-26 0z', '#fff') +
  shape('M22 22h20l.5 4a10.5 10.5 0 0 1-21 0z', fill) +
  line('M32 39v14M24 54h16', '#fff');

/** The background and the drawing, on a square of 64. */
const PICTURES: Readonly<Record<string, readonly [string, string]>> = {
  'Tomato soup': ['#f6d3c4', PLATE + circle(32, 32, 19, '#d9482b') + ring(3, 6, 2.5, HERB)],
  'Grilled sardines': ['#cfe0ea', PLATE + fish(26, '#6f8796') + fish(39, '#8aa0ad')],
  Clams: ['#d5e6e0', PLATE + ring(5, 12, 6, '#b49b7c') + ring(5, 12, 3, '#f0d9b0') + circle(32, 32, 3, HERB)],
  'Baked cod': [
    '#c9dcef',
    PLATE + fish(27, '#e3b56d') + line('M22 42h0M31 44h0', '#ecd078', 8) + circle(41, 41, 4, HERB),
  ],
  'Mushroom rice': ['#e3dcc3', PLATE + circle(32, 32, 17, '#ead9a6') + ring(5, 9, 3.5, '#8a6244')],
  'Sirloin steak': [
    '#ecd0c8',
    PLATE + shape('M16 31q2-14 19-13t12 15-16 12-15-14z', '#7d3f2a') + line('M24 33l9-9M28 39l12-12', '#4e2418', 2),
  ],
  'Custard tart': [
    '#f8e5b5',
    PLATE + circle(32, 32, 16, '#c98a3d') + circle(32, 32, 12, '#f5c944') + ring(3, 5, 2, '#8a4f1d'),
  ],
  'Almond cake': [
    '#f5d9bd',
    PLATE + shape('M18 42l13-26q14 5 16 20z', '#dba25a') + line('M32 24l3 2M37 31l3 1M27 34l3-1', '#fff3da'),
  ],
  'Vinho verde': ['#c5dbb4', wine('#e6de84')],
  'Douro red': ['#e2bfc8', wine('#7b1e3a')],
  Lemonade: [
    '#bfe0dc',
    shape('M20 15h24l-3 40H23z', '#fff') +
      shape('M23 24h18l-2 28H25z', '#f4dd55') +
      line('M33 44l4-35h7', '#d9482b', 2),
  ],
  Espresso: [
    '#dccbbb',
    PLATE +
      line('M44 32h8', '#d8d2c6', 6) +
      circle(32, 32, 15, '#d8d2c6') +
      circle(32, 32, 12, '#5a3520') +
      circle(32, 32, 8, '#a86f3d'),
  ],
};

/** A BLOB is first uploaded for a field, and then attached by writing its ID into that field of a record. */
export async function addPictures(session: Session, wsid: number): Promise<void> {
  const articles = `workspaces/${wsid}/docs/restaurant.Article`;
  const list = `workspaces/${wsid}/cdocs/restaurant.Article?keys=id,Name`;
  for (const { id, Name } of (await call<{ results: { id: number; Name: string }[] }>(session, 'GET', list)).results) {
    const [background, drawing] = PICTURES[Name] ?? ['#e2e3de', PLATE];
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64">${shape('M0 0h64v64H0z', background)}${drawing}</svg>`;
    const file = new Blob([svg], { type: 'image/svg+xml' });
    const { BlobID } = await call<{ BlobID: number }>(session, 'POST', `${articles}/blobs/Picture`, file);
    await call(session, 'PATCH', `${articles}/${id}`, { Picture: BlobID });
  }
}
