import {
  type ASTNode,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type GraphQLError,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  TypeInfo,
  ValidationContext,
} from 'graphql';
import { memberCount, type SuggestionBudget } from './suggestions.ts';
import { walkAtOnce } from './walk.ts';

type VariableUsage = ReturnType<ValidationContext['getVariableUsages']>[number];

/** What graphql-js's rules are given. It bounds their suggestions, and finds variables faster. */
export class BoundedContext extends ValidationContext {
  /** The node that the rules are at. */
  node: ASTNode;
  readonly #suggestions: SuggestionBudget;
  readonly #usages = new Map<ExecutableDefinitionNode, VariableUsage[]>();

  constructor(
    schema: GraphQLSchema,
    document: DocumentNode,
    typeInfo: TypeInfo,
    suggestions: SuggestionBudget,
    onError: (error: GraphQLError) => void,
  ) {
    super(schema, document, typeInfo, onError);
    this.node = document;
    this.#suggestions = suggestions;
  }

  override get hideSuggestions(): boolean {
    return !this.#suggestions.allows(quotedLength(this.node), this.#choices());
  }

  override reportError(error: GraphQLError): void {
    this.#suggestions.spend(quotedLength(this.node), this.#choices());
    super.reportError(error);
  }

  override getVariableUsages(definition: ExecutableDefinitionNode): readonly VariableUsage[] {
    const usages = this.#usages.get(definition) ?? variableUsages(definition, this.getSchema());
    this.#usages.set(definition, usages);
    return usages;
  }

  /** graphql-js builds several maps of fragments even for a document that has none. */
  override getRecursiveVariableUsages(
    operation: OperationDefinitionNode,
  ): readonly VariableUsage[] {
    return this.getDocument().definitions.length > 1
      ? super.getRecursiveVariableUsages(operation)
      : this.getVariableUsages(operation);
  }

  /** How many names a suggestion for the node is chosen from. */
  #choices(): number {
    switch (this.node.kind) {
      case Kind.NAMED_TYPE:
        return Object.keys(this.getSchema().getTypeMap()).length;
      case Kind.FIELD:
        return memberCount(this.getParentType());
      case Kind.ARGUMENT:
        return this.getFieldDef()?.args.length ?? 0;
      case Kind.OBJECT_FIELD:
        return memberCount(this.getParentInputType());
      default:
        return memberCount(this.getInputType());
    }
  }
}

/** The length of the text for which a rule would look for a suggestion at this node. */
function quotedLength(node: ASTNode): number {
  if (node.kind === Kind.DIRECTIVE) {
    return (node.arguments ?? []).reduce((most, next) => Math.max(most, quotedLength(next)), 0);
  }
  if ('name' in node) {
    return node.name?.value.length ?? 0;
  }
  return node.loc ? node.loc.end - node.loc.start : 0;
}

function variableUsages(root: ExecutableDefinitionNode, schema: GraphQLSchema): VariableUsage[] {
  const usages: VariableUsage[] = [];
  const typeInfo = new TypeInfo(schema);
  walkAtOnce(root, {
    enter(node) {
      if (!mayUseVariable(node)) {
        return false;
      }
      typeInfo.enter(node);
      if (node.kind === Kind.VARIABLE) {
        const type = typeInfo.getInputType();
        const defaultValue = typeInfo.getDefaultValue();
        usages.push({ node, type, defaultValue, parentType: typeInfo.getParentInputType() });
      }
      return true;
    },
    leave(node) {
      if (mayUseVariable(node)) {
        typeInfo.leave(node);
      }
    },
  });
  return usages;
}

function mayUseVariable(node: ASTNode): boolean {
  if (node.kind === Kind.FIELD) {
    return Boolean(node.selectionSet || node.arguments?.length || node.directives?.length);
  }
  return node.kind !== Kind.VARIABLE_DEFINITION;
}
