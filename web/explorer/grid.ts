import type { Cell, Column, Matrix } from '../../src/tools/matrix.ts';
import { CELLS, isVisible } from './cells.ts';
import { find, make } from './dom.ts';

/** As in page.css. */
const ROW_HEIGHT = 28;
const SPARE_ROWS = 15;

const MOVES: Readonly<Record<string, readonly [rows: number, columns: number]>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-SPARE_ROWS, 0],
  PageDown: [SPARE_ROWS, 0],
};

/**
 * The matrix as a table that holds only the rows in sight, since a large schema has tens of
 * thousands.
 */
export class Grid {
  readonly #scroller = find('#scroller');
  readonly #body = find('tbody');
  readonly #onChoose: (coordinate: string, column: Column) => void;
  #matrix: Pick<Matrix, 'rows' | 'columns'> = { rows: [], columns: [] };
  #shown: readonly number[] = [];
  /** A position in `#shown`, and a column. */
  #chosen: readonly [number, number] | undefined;
  #first = 0;

  constructor(onChoose: (coordinate: string, column: Column) => void) {
    this.#onChoose = onChoose;
    this.#scroller.addEventListener('scroll', () => {
      if (this.#firstToDraw() !== this.#first) {
        this.#draw();
      }
    });
    window.addEventListener('resize', () => this.#draw());
  }

  show(matrix: Matrix, shown: readonly number[], isFirstChosen: boolean): void {
    this.#matrix = matrix;
    this.#shown = shown;
    this.#chosen = undefined;
    const headings = matrix.columns.map(({ label, cells }) => {
      const count = shown.filter((row) => isVisible(cells[row])).length;
      const name = make('span', { title: label }, label);
      return make(
        'th',
        { scope: 'col' },
        name,
        make('small', {}, `sees ${count.toLocaleString('en')}`),
      );
    });
    find('thead').replaceChildren(
      make('tr', {}, make('th', { scope: 'col' }, 'Element'), ...headings),
    );
    Object.assign(find('table'), {
      className: isFirstChosen ? 'combined' : '',
      ariaRowCount: shown.length + 1,
    });
    this.#draw();
  }

  toTop(): void {
    this.#scroller.scrollTop = 0;
  }

  #firstToDraw(): number {
    const top = Math.min(Math.floor(this.#scroller.scrollTop / ROW_HEIGHT), this.#shown.length);
    return Math.max(0, top - (top % 5) - SPARE_ROWS);
  }

  #draw(): void {
    const hadFocus = this.#body.contains(document.activeElement);
    const first = this.#firstToDraw();
    const count = Math.ceil(this.#scroller.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
    const rows = this.#shown
      .slice(first, first + count)
      .map((row, at) => this.#row(row, first + at));
    const gap = (height: number): HTMLElement => {
      const spacer = make('tr', { ariaHidden: 'true' });
      spacer.style.height = `${Math.max(0, height) * ROW_HEIGHT}px`;
      return spacer;
    };
    this.#first = first;
    this.#body.replaceChildren(gap(first), ...rows, gap(this.#shown.length - first - rows.length));
    const stop =
      this.#body.querySelector<HTMLElement>('.chosen') ?? this.#body.querySelector('button');
    if (stop) {
      stop.tabIndex = 0;
    }
    if (hadFocus) {
      stop?.focus({ preventScroll: true });
    }
  }

  #row(row: number, at: number): HTMLElement {
    const [coordinate = '', kind = '', type = ''] = this.#matrix.rows[row] ?? [];
    const cut = Math.max(coordinate.indexOf('.'), coordinate.indexOf('('), 0);
    const name = make(
      'div',
      {},
      make('span', { className: 'faint' }, coordinate.slice(0, cut)),
      make('span', {}, coordinate.slice(cut)),
      make('small', {}, type || kind),
    );
    const heading = make('th', { scope: 'row', title: coordinate }, name);
    const cells = this.#matrix.columns.map(({ label, cells }, column) => {
      const [sign, meaning] = CELLS[cells[row] as Cell];
      const isChosen = this.#chosen?.[0] === at && this.#chosen[1] === column;
      const button = make('button', {
        className: `cell ${cells[row]}${isChosen ? ' chosen' : ''}`,
        textContent: sign,
        ariaLabel: `${coordinate} for ${label}: ${meaning}`,
        tabIndex: -1,
        onclick: () => this.#choose(at, column),
        onkeydown: (event) => {
          const move = MOVES[event.key];
          if (!move) {
            return;
          }
          event.preventDefault();
          this.#choose(at + move[0], column + move[1]);
        },
      });
      return make('td', {}, button);
    });
    return make('tr', { ariaRowIndex: String(at + 2) }, heading, ...cells);
  }

  #choose(wantedRow: number, wantedColumn: number): void {
    const within = (wanted: number, { length }: readonly unknown[]): number =>
      Math.max(0, Math.min(wanted, length - 1));
    const { rows, columns } = this.#matrix;
    const [at, position] = [within(wantedRow, this.#shown), within(wantedColumn, columns)];
    const [coordinate] = rows[this.#shown[at] ?? -1] ?? [];
    const column = columns[position];
    if (coordinate === undefined || !column) {
      return;
    }
    this.#chosen = [at, position];
    this.#draw();
    this.#body.querySelector('.chosen')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    this.#onChoose(coordinate, column);
  }
}
