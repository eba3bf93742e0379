import 'graphiql/setup-workers/vite';
import 'graphiql/style.css';
import './page.css';
import { DOC_EXPLORER_PLUGIN } from '@graphiql/plugin-doc-explorer';
import { GraphiQL, HISTORY_PLUGIN, QUERY_BUILDER_PLUGIN } from 'graphiql';
import { createRoot } from 'react-dom/client';
import type { GraphiqlOptions } from '../../src/node/routes/graphiql.ts';
import { FollowHeaders } from './follow-headers.tsx';
import icon from './icon.svg';
import { RoleSwitcher } from './role-switcher.tsx';
import { storageWithoutHeaders } from './storage.ts';
import { transportTo } from './transport.ts';

const WELCOME = `# The docs and completion show what you may see. To be another
# caller, set { "Authorization": "Bearer ..." } under Headers.

{
  __typename
}
`;

const { path, callers, examples }: GraphiqlOptions = JSON.parse(
  document.getElementById('options')?.textContent ?? '{}',
);

// The URL is relative, so that it also works below a reverse proxy's prefix.
const endpoint = new URL(`.${path}`, location.href);

createRoot(document.getElementById('root') as HTMLElement).render(
  <GraphiQL
    transport={transportTo(endpoint.href)}
    // The collections plugin is left out: it saves headers without using the storage below.
    plugins={[HISTORY_PLUGIN, QUERY_BUILDER_PLUGIN]}
    visiblePlugin={DOC_EXPLORER_PLUGIN}
    storage={storageWithoutHeaders(examples ? 'scrim-examples' : 'scrim')}
    shouldPersistHeaders={false}
    defaultQuery={WELCOME}
    defaultTabs={examples?.map((query) => ({ query }))}
    defaultEditorToolsVisibility="headers"
    inputValueDeprecation
    schemaDescription
    brand={
      <>
        <img className="graphiql-top-bar-logo" src={icon} alt="" />
        <span className="graphiql-top-bar-wordmark">scrim</span>
        {callers?.length ? <RoleSwitcher callers={callers} /> : null}
        <FollowHeaders />
      </>
    }
  />,
);
