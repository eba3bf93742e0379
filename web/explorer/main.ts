import type { Column, Matrix } from '../../src/tools/matrix.ts';
import { CELLS } from './cells.ts';
import { find, make } from './dom.ts';
import { Grid } from './grid.ts';
import { fileName, reasonNodes } from './reason.ts';
import { chooseRows } from './rows.ts';
import { fetchMatrix, fetchReason } from './server.ts';

const controls = {
  search: find<HTMLInputElement>('#search'),
  kinds: find<HTMLSelectElement>('#kinds'),
  filter: find<HTMLSelectElement>('#filter'),
};
const prompt = find('#reason p');
const grid = new Grid((coordinate, column) => explain(coordinate, column).catch(showFailure));

// The address holds every choice, so that it can be shared and survives a reload.
const address = new URLSearchParams(location.hash.slice(1));
const combined = new Set(address.getAll('role'));
let matrix: Matrix | undefined;

async function load(): Promise<void> {
  const loaded = await fetchMatrix([...combined]);
  if (!loaded) {
    return;
  }
  showNotes(loaded.notes);
  // Drawing the same again would swallow the click that gave the window its focus.
  if (JSON.stringify(loaded) === JSON.stringify(matrix)) {
    return;
  }
  find('#reason').replaceChildren(prompt);
  if (matrix?.roles.join('\n') !== loaded.roles.join('\n')) {
    showRoles([...new Set([...loaded.roles, ...combined])]);
  }
  matrix = loaded;
  Object.assign(find('#policy'), { textContent: fileName(matrix.policy), title: matrix.policy });
  showRows();
}

function showRoles(roles: readonly string[]): void {
  const choices = roles.map((role) => {
    const onchange = (): void => {
      if (combined.has(role)) {
        combined.delete(role);
      } else {
        combined.add(role);
      }
      load().catch(showFailure);
    };
    return make(
      'label',
      {},
      make('input', { type: 'checkbox', checked: combined.has(role), onchange }),
      role,
    );
  });
  find('#roles').replaceChildren(make('span', { className: 'faint' }, 'Combine roles'), ...choices);
}

function showRows(): void {
  if (!matrix) {
    return;
  }
  const choice = {
    search: controls.search.value,
    kinds: controls.kinds.value,
    filter: controls.filter.value,
  };
  const rows = chooseRows(matrix, choice);
  const hint = rows.length === 0 && choice.kinds === 'fields' ? '. Try "All elements".' : '';
  find('#count').textContent =
    `${rows.length.toLocaleString('en')} ${rows.length === 1 ? 'row' : 'rows'}${hint}`;
  grid.show(matrix, rows, combined.size > 0);
  const entries = [...Object.entries(choice), ...[...combined].map((role) => ['role', role])];
  history.replaceState(null, '', `#${new URLSearchParams(entries)}`);
}

async function explain(coordinate: string, { roles, label }: Column): Promise<void> {
  const reason = await fetchReason(roles, coordinate);
  if (reason) {
    find('#reason').replaceChildren(...reasonNodes(reason, label));
  }
}

function showNotes(notes: readonly string[]): void {
  Object.assign(find('#notes'), { textContent: notes.join(' '), hidden: notes.length === 0 });
}

function showFailure(error: Error): void {
  showNotes([`scrim did not answer: ${error.message}`]);
}

for (const [name, control] of Object.entries(controls)) {
  control.value = address.get(name) ?? control.value;
  control.addEventListener('input', () => {
    grid.toTop();
    showRows();
  });
}
find('#legend').append(
  ...Object.entries(CELLS).map(([cell, [sign, meaning]]) =>
    make('li', {}, make('span', { className: `cell ${cell}` }, sign), meaning),
  ),
);
// Load again on focus, so that a policy just saved in an editor shows.
window.addEventListener('focus', () => load().catch(showFailure));
load().catch(showFailure);
