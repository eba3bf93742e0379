/**
 * Puts the private fields into the upstream's document. They count toward no limit of the caller's,
 * so each group is made once, and that of an interface or a union is one fragment:
 *
 *     node { id }   ->   node { ...f id }
 *                        fragment f on Node { ...on Order { _scrim_r0: buyer { id } } }
 */
import { type GraphQLCompositeType, getNamedType, isObjectType } from 'graphql';
import type { OperationAnalysis } from './analysis.ts';
import { type Part, spreadOf } from './print.ts';
import { fieldsOf, type PrivateField, printFields } from './private-fields.ts';
import type { FieldSelection } from './selections.ts';

type FieldsByType = readonly (readonly [typeName: string, fields: readonly PrivateField[]])[];

export class PrivateReads {
  readonly #analysis: OperationAnalysis;
  /** By the coordinate of the type or the field whose conditions they are for. */
  readonly #parts = new Map<string, readonly Part[]>();

  constructor(analysis: OperationAnalysis) {
    this.#analysis = analysis;
  }

  /** What the rules on the field's objects read. It goes first, where the filter looks first. */
  beneath(field: FieldSelection): readonly Part[] {
    const { privateFields } = this.#analysis;
    const type = getNamedType(field.definition.type) as GraphQLCompositeType;
    return this.#partsFor(type.name, () =>
      this.#newParts(
        type,
        isObjectType(type),
        privateFields
          .ruledTypesOf(type.name)
          .map((name) => [name, privateFields.rulesOn(name)?.fields ?? []]),
      ),
    );
  }

  /**
   * What the field's guards read of the object that holds it. It is always a spread, since servers
   * compare each pair of fields with the same key, and a field may have many aliases.
   */
  beside(field: FieldSelection): readonly Part[] {
    const { privateFields, ruledFields } = this.#analysis;
    const { parent, definition } = field;
    return this.#partsFor(`${parent.name}.${definition.name}`, () =>
      this.#newParts(
        parent,
        false,
        [...ruledFields.of(field)].map(([{ name }, ruled]) => [
          name,
          fieldsOf(privateFields.guardsOf(ruled)),
        ]),
      ),
    );
  }

  #partsFor(coordinate: string, create: () => readonly Part[]): readonly Part[] {
    const parts = this.#parts.get(coordinate) ?? create();
    this.#parts.set(coordinate, parts);
    return parts;
  }

  #newParts(type: GraphQLCompositeType, isInline: boolean, byType: FieldsByType): readonly Part[] {
    const parts = byType
      .filter(([, fields]) => fields.length > 0)
      .map(([name, fields]) => ({
        head: name === type.name ? printFields(fields) : `...on ${name}{${printFields(fields)}}`,
      }));
    return isInline || parts.length === 0 ? parts : [spreadOf(type, parts, this.#analysis.names)];
  }
}
