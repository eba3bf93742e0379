/** Follows each field's arguments to the inputs and enum values that stand for fields. */
import type { Steps } from '../../steps.ts';
import type { Element } from '../elements.ts';
import type { Link, Use } from './link.ts';
import { fieldsIn, fieldsNamed, type Match, matchName, withoutName } from './match.ts';
import { isComposite, isIdentifier } from './shapes.ts';
import type { Subject, Subjects } from './subjects.ts';
import { statedUse, useOf } from './uses.ts';
import { DIRECTIONS, hasOnly, LOGIC, PAGING, STRUCTURE } from './vocabulary.ts';
import { keyOf, type Words, wordsOf } from './words.ts';

/** What the inputs at one place speak of, what they do with it, and the field that led there. */
export interface Context {
  readonly subject: Subject;
  readonly use: Use;
  readonly start: Element;
}

/** An input or enum value that speaks of a subject, but names none of its fields. */
export interface Unlinked extends Context {
  readonly element: Element;
}

/** How many of a type's members name a field, of those that could. */
interface Fit {
  readonly matched: number;
  readonly size: number;
}

/** Reads each input type once for each subject and use with which it is reached. */
export class InputWalk {
  readonly links: Link[] = [];
  readonly unlinked: Unlinked[] = [];
  readonly #subjects: Subjects;
  readonly #summed: ReadonlyMap<Element, Subject>;
  readonly #visited = new Set<string>();
  readonly #queue: (readonly [type: Element, Context])[] = [];
  readonly #matches = new Map<string, Match | undefined>();
  readonly #fits = new Map<string, Fit>();

  /** `summed` has the objects that each aggregate's field sums up. */
  constructor(subjects: Subjects, summed: ReadonlyMap<Element, Subject>) {
    this.#subjects = subjects;
    this.#summed = summed;
  }

  /** `isPaged` says that arguments such as `limit` steer a list. */
  readArguments(context: Context, isPaged: boolean): void {
    for (const argument of context.start.children) {
      this.#readMember(argument, context, isPaged);
    }
  }

  /** Comes after all arguments, so that each type is read from the field that is nearest to it. */
  *readTypes(): Steps<void> {
    for (const [type, inner] of this.#queue) {
      yield;
      if (type.kind === 'enum') {
        this.#readEnum(type, inner);
      } else {
        this.#readInput(type, inner);
      }
    }
  }

  #readInput(type: Element, context: Context): void {
    const { subject } = context;
    // In `{ skip, take, filter }`, the names are the input's own, even if a column has them too.
    const isEnvelope =
      this.#fit(type, subject).matched === 0 &&
      type.children.some(
        (member) => !hasOnly(wordsOf(member.name), LOGIC) && this.#isWrapper(member, subject),
      );
    for (const member of type.children) {
      this.#readMember(member, context, isEnvelope);
    }
  }

  #readEnum(type: Element, context: Context): void {
    const isDirection = type.children.some(({ name }) => /^asc(ending)?$/i.test(name));
    // An enum that some field returns holds a column's values, whatever they are called.
    const isData = type.users.some(({ kind }) => kind === 'field');
    const isConstraint = /constraint/i.test(type.name);
    for (const value of isDirection || isData ? [] : type.children) {
      const end = isConstraint ? fieldsIn(wordsOf(value.name), context.subject) : [];
      const match = isConstraint ? { way: [], end } : this.#match(value, context.subject);
      if (match) {
        this.#link(value, match, context);
      } else {
        this.#leave(value, context);
      }
    }
  }

  #readMember(member: Element, context: Context, isPaged: boolean): void {
    const { subject } = context;
    const words = wordsOf(member.name);
    if (this.#isWrapper(member, subject)) {
      this.#enter(member, { ...context, use: statedUse(words) ?? context.use });
      return;
    }
    const isOperator =
      member.name.startsWith('_') &&
      hasOnly(words, STRUCTURE) &&
      !fieldsNamed(words, subject)?.some(({ name }) => name === member.name);
    const isOwn = isOperator || (isPaged && PAGING.has(keyOf(words)));
    const match = isOwn ? undefined : this.#match(member, subject);
    if (match) {
      this.#link(member, match, context);
      this.#enterRelations(member, match, context);
    } else if (member.type?.kind === 'input' || member.type?.kind === 'enum') {
      this.#readStranger(member, member.type, context);
    } else if (context.use === 'write' && /^relation_?ids?$/i.test(member.name)) {
      this.#readRelationKey(member, context);
    } else {
      this.#leave(member, context);
    }
  }

  /** Whether a member such as `where`, `_and` or `userPatch` holds more about the same objects. */
  #isWrapper(member: Element, subject: Subject): boolean {
    const { name, type, parent } = member;
    if (type?.kind !== 'input' && type?.kind !== 'enum') {
      return false;
    }
    const words = wordsOf(name);
    if (!isStructural(words, subject)) {
      return false;
    }
    const fields = this.#match(member, subject)?.end ?? [];
    if (fields.length === 0) {
      return true;
    }
    // A field has the same name, so the member's type decides.
    const isSelfRelation = fields.some((field) => overlap(this.#subjects.of(field.type), subject));
    const isOwnType = fields.some((field) => field.type === type);
    if (isOwnType || (isSelfRelation && member.kind === 'inputField')) {
      return false;
    }
    const named = this.#subjects.named(type);
    if (named.types.length > 0) {
      return overlap(named, subject);
    }
    const isRelation = fields.some((field) => isComposite(field.type));
    return type === parent || (!isRelation && this.#fitsWell(member, type, subject));
  }

  /** Reads a member that names no field and is no known wrapper. */
  #readStranger(member: Element, type: Element, context: Context): void {
    const { subject, use } = context;
    const named = this.#subjects.named(type);
    const isOfAnother =
      named.types.length > 0 &&
      !overlap(named, subject) &&
      this.#fit(type, named).matched >= this.#fit(type, subject).matched;
    if (overlap(named, subject) || (!isOfAnother && this.#fitsWell(member, type, subject))) {
      this.#enter(member, context);
      return;
    }
    // The input `seo { title }` stands for the field `seoTitle`.
    for (const inner of type.kind === 'input' ? type.children : []) {
      const end = fieldsNamed([...wordsOf(member.name), ...wordsOf(inner.name)], subject);
      if (end) {
        this.#link(inner, { way: [], end }, context);
      }
    }
    // A filter may cross a relation that no field shows.
    const isFilter = use === 'filter' && statedUse(wordsOf(type.name)) === 'filter';
    if (isFilter && isOfAnother && subject.types.length > 0) {
      this.#link(member, { way: [], end: named.types }, context);
    } else {
      this.#leave(member, context);
    }
    this.#enter(member, { ...context, subject: this.#subjects.none });
  }

  /** The `relationId` of a `SetAuthorOnPostInput` sets the relation in that name. */
  #readRelationKey(member: Element, context: Context): void {
    const end = fieldsIn(wordsOf(member.parent?.name ?? ''), context.subject);
    this.#link(member, { way: [], end }, context);
  }

  #enterRelations(member: Element, { end }: Match, context: Context): void {
    const use = context.use === 'lookup' ? 'filter' : context.use;
    const related = end.map((field) => this.#summed.get(field) ?? this.#subjects.of(field.type));
    for (const subject of new Set(related)) {
      this.#enter(member, { ...context, subject, use });
    }
  }

  /** A type's name can add a subject to the one that structure gives, or replace a poor one. */
  #enter({ type }: Element, context: Context): void {
    if (type?.kind !== 'input' && type?.kind !== 'enum') {
      return;
    }
    const { subject } = context;
    const named = this.#subjects.named(type);
    const stated = statedUse(withoutName(wordsOf(type.name), named));
    const inner = { ...context, use: stated ?? context.use };
    if (named.types.length === 0 || overlap(named, subject)) {
      this.#visit(type, inner);
      return;
    }
    const byStructure = this.#fit(type, subject).matched;
    const byName = this.#fit(type, named).matched;
    // An `AddressInput` that a query takes for a quote is no filter on addresses.
    const mayName = stated !== undefined || (context.use === 'write' && type.kind === 'input');
    const isBetter = byName > 0 ? byName >= byStructure : subject.types.length === 0;
    const isNamed = mayName && isBetter;
    if (isNamed) {
      this.#visit(type, { ...inner, subject: named });
    }
    if (subject.types.length > 0 && 2 * byStructure >= byName) {
      this.#visit(type, inner);
    } else if (!isNamed) {
      this.#visit(type, { ...inner, subject: this.#subjects.none });
    }
  }

  #visit(type: Element, context: Context): void {
    const key = `${type.id} ${context.subject.id} ${context.use}`;
    if (!this.#visited.has(key)) {
      this.#visited.add(key);
      this.#queue.push([type, context]);
    }
  }

  #match({ name, kind }: Element, subject: Subject): Match | undefined {
    const key = `${subject.id} ${kind === 'value'} ${name}`;
    if (!this.#matches.has(key)) {
      const words = wordsOf(name);
      const isSort = kind === 'value' && words.length > 1 && DIRECTIONS.has(words.at(-1) ?? '');
      const match = matchName(isSort ? words.slice(0, -1) : words, subject, this.#subjects);
      this.#matches.set(key, match);
    }
    return this.#matches.get(key);
  }

  #fit(type: Element, subject: Subject): Fit {
    const key = `${type.id} ${subject.id}`;
    const known = this.#fits.get(key);
    if (known) {
      return known;
    }
    const members = type.children.filter(({ name }) => {
      const words = wordsOf(name);
      return !hasOnly(words, STRUCTURE) && !PAGING.has(keyOf(words));
    });
    const matched = members.filter((member) => this.#match(member, subject)).length;
    const fit = { matched, size: members.length };
    this.#fits.set(key, fit);
    return fit;
  }

  /** An argument is likely to speak of its field's objects. An input deeper down needs more proof. */
  #fitsWell({ kind }: Element, type: Element, subject: Subject): boolean {
    const { matched, size } = this.#fit(type, subject);
    if (kind !== 'argument') {
      const isWholeEnum = type.kind === 'enum' && matched > 0 && matched === size;
      return isWholeEnum || (matched > 1 && 2 * matched > size);
    }
    // In `enum Status { DRAFT PUBLISHED }`, one value only happens to resemble `publishedAt`.
    const isEnough = type.kind === 'enum' ? 2 * matched > size : 2 * matched >= size;
    return matched > 0 && (isEnough || statedUse(wordsOf(type.name)) !== undefined);
  }

  #link(mirror: Element, { way, end }: Match, { use: around, start }: Context): void {
    // To write `authorId` is to set the author, not the author's id.
    const isKeyOfRelation = around !== 'filter' && way.length > 0 && end.every(isIdentifier);
    const isAlternative = new Set(end.map(({ parent }) => parent)).size > 1;
    for (const original of isKeyOfRelation ? way : [...way, ...end]) {
      const use = useOf(mirror, original, around);
      const related = this.#subjects.of(original.parent ? original.type : original).types;
      this.links.push({
        mirror,
        original,
        use,
        start,
        related,
        isAlternative: isAlternative && use === 'lookup',
      });
    }
  }

  #leave(element: Element, context: Context): void {
    if (context.subject.types.length > 0) {
      this.unlinked.push({ ...context, element });
    }
  }
}

function overlap(a: Subject, b: Subject): boolean {
  return a.types.some((type) => b.types.includes(type));
}

function isStructural(words: Words, subject: Subject): boolean {
  return hasOnly(words, STRUCTURE) || hasOnly(withoutName(words, subject), STRUCTURE);
}
