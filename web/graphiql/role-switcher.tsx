import { SegmentedControl, useGraphiQL, useHeadersEditorState } from '@graphiql/react';
import { type ReactNode, useEffect, useState } from 'react';
import type { GraphiqlOptions } from '../../src/node/routes/graphiql.ts';
import { parseHeaders } from './headers.ts';

type Callers = NonNullable<GraphiqlOptions['callers']>;

const isAuthorization = ([name]: [string, unknown]): boolean =>
  name.toLowerCase() === 'authorization';

const credentialOf = ({ token }: Callers[number]): string | undefined => token && `Bearer ${token}`;

function withCaller(text: string, caller: Callers[number]): string {
  const others = Object.entries(parseHeaders(text) ?? {}).filter(
    (header) => !isAuthorization(header),
  );
  return JSON.stringify(
    { Authorization: credentialOf(caller), ...Object.fromEntries(others) },
    null,
    2,
  );
}

/** Writes the chosen caller's token into the headers, where the user can see and change it. */
export function RoleSwitcher({ callers }: { readonly callers: Callers }): ReactNode {
  const [text] = useHeadersEditorState();
  const editor = useGraphiQL((state) => state.headerEditor);
  const tab = useGraphiQL((state) => state.tabs[state.activeTabIndex]?.id);
  const [chosen, setChosen] = useState<{ readonly caller?: Callers[number] }>({});

  // Each tab has headers of its own, but the choice holds for all of them.
  useEffect(() => {
    if (tab && chosen.caller) {
      editor?.setValue(withCaller(editor.getValue(), chosen.caller));
    }
  }, [chosen, editor, tab]);

  const credential = Object.entries(parseHeaders(text) ?? {}).find(isAuthorization)?.[1];
  return (
    <div className="role-switcher">
      <span aria-hidden="true">View as</span>
      <SegmentedControl
        ariaLabel="Role"
        options={callers.map(({ name }) => ({ value: name, label: name }))}
        value={callers.find((caller) => credentialOf(caller) === credential)?.name ?? ''}
        onChange={(name) => setChosen({ caller: callers.find((caller) => caller.name === name) })}
      />
    </div>
  );
}
