import { useGraphiQL, useGraphiQLActions, useHeadersEditorState, useMonaco } from '@graphiql/react';
import { useEffect, useRef } from 'react';
import { parseHeaders } from './headers.ts';

const PAUSE_MS = 250;

/** Fetches the schema again when any header changes, since any of them may be the credential. */
export function FollowHeaders(): null {
  const { introspect } = useGraphiQLActions();
  const [text] = useHeadersEditorState();
  const headers = JSON.stringify(parseHeaders(text)) as string | undefined;
  const fetchedWith = useRef('{}');

  useEffect(() => {
    if (headers === undefined || headers === fetchedWith.current) {
      return;
    }
    const timer = setTimeout(() => {
      fetchedWith.current = headers;
      introspect();
    }, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [headers, introspect]);

  // GraphiQL would go on completing from the last caller's schema when this one is refused.
  const isRefused = useGraphiQL((state) => state.fetchError !== null);
  const language = useMonaco((state) => state.monacoGraphQL);
  useEffect(() => {
    if (isRefused) {
      language?.setSchemaConfig([]);
    }
  }, [isRefused, language]);

  return null;
}
