/**
 * What scrim takes from graphql-js beyond its public entry. These paths may move in any release of
 * it, so this is the one file to check when it is upgraded.
 */
export { suggestionList } from 'graphql/jsutils/suggestionList.js';
export { QueryDocumentKeys } from 'graphql/language/ast.js';
export { isPrintableAsBlockString, printBlockString } from 'graphql/language/blockString.js';
export { Parser } from 'graphql/language/parser.js';
export { extendSchemaImpl } from 'graphql/utilities/extendSchema.js';
export { sortValueNode } from 'graphql/utilities/sortValueNode.js';
