export const whole = (value: number | undefined): string =>
  value === undefined ? '' : Math.round(value).toLocaleString('en-US');

export const ratio = (a: number | undefined, b: number | undefined): string =>
  a && b ? (a / b).toFixed(a / b < 3 ? 2 : 1) : '';

export function printTable(head: readonly string[], rows: readonly (readonly string[])[]): void {
  const rule = head.map((_, column) => (column === 0 ? '---' : '---:'));
  console.log(`${[head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

export type Rates = ReadonlyMap<string, ReadonlyMap<string, number>>;

/** Bars of requests a second, for each case and peer, on one scale. */
export function chart(rates: Rates): string {
  const [left, span, row] = [120, 540, 20];
  const max = Math.max(...[...rates.values()].flatMap((peers) => [...peers.values()]));
  const marks: string[] = [];
  let y = 20;
  for (const [name, peers] of rates) {
    y += row * 1.5;
    marks.push(`<text x="12" y="${y}" font-weight="bold">${name}</text>`);
    for (const [peer, rate] of peers) {
      y += row;
      const width = Math.max(1, Math.round((span * rate) / max));
      marks.push(
        `<text x="${left - 8}" y="${y}" text-anchor="end">${peer}</text>`,
        `<rect x="${left}" y="${y - 12}" width="${width}" height="15" fill="${peer === 'scrim' ? '#1f6feb' : '#afb8c1'}"/>`,
        `<text x="${left + width + 6}" y="${y}">${whole(rate)}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="730" height="${y + row}" font-family="sans-serif" font-size="13" fill="#1f2328">
<title>Requests a second on one core</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="22" font-size="15">Requests a second on one core</text>
${marks.join('\n')}
</svg>
`;
}
