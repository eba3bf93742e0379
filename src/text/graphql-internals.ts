/**
 * What scrim takes from graphql-js beyond its public entry. These paths may move in any release of
 * it, so this is the one file to check when it is upgraded.
 *
 * A bundler may take the public entry from graphql-js's ES modules, and these are then a second
 * copy of it. So nothing may depend on the identity of a class that comes from here.
 */
export { suggestionList } from 'graphql/jsutils/suggestionList.js';
export { QueryDocumentKeys } from 'graphql/language/ast.js';
export { isPrintableAsBlockString, printBlockString } from 'graphql/language/blockString.js';
export { Parser } from 'graphql/language/parser.js';
export { sortValueNode } from 'graphql/utilities/sortValueNode.js';
